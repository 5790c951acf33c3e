using System.CommandLine;
using DtiCluster.Cli.Jobs;
using DtiCluster.Cli.Terminal;
using DtiCluster.Contracts;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Storage.Routing;

namespace DtiCluster.Cli.Commands;

internal static class InfoCommand
{
    public static Command Create()
    {
        var image = new Argument<string>("image") { Description = "A NIfTI, MRtrix or NRRD file." };
        Command command = new Command("info", "Describe an image, explain how it will be read, and list any warnings.")
        {
            image,
        }.WithExamples("dticluster info sub-01_dwi.nii.gz", "dticluster info tensors.nii.gz --tensor-format ants");
        var reading = new ReadingOptions(command);
        command.SetAction(parsed =>
        {
            var request = new JobRequest(
                JobOptions.FullPath("<image>", parsed.GetRequiredValue(image)),
                Output: "",
                Steps: []
            );
            foreach ((string topic, string text) in ScanFacts.Of(AnyStorage.Instance, reading.Read(parsed, request)))
                Console.WriteLine($"{topic, -13}{Words.Printable(text)}");
        });
        return command;
    }
}
