using System.CommandLine;
using DtiCluster.Cli.Jobs;
using DtiCluster.Cli.Terminal;
using DtiCluster.Engine.Messages;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Cli.Commands;

internal static class DemoCommand
{
    private const int Subjects = 16;

    private static readonly DiffusionPhantom Phantom = new(new Shape(52, 64, 46)) { Volumes = 16 };

    public static Command Create()
    {
        var output = new Argument<string>("output") { Description = "The folder for the phantoms and their results." };
        Command command = new Command(
            "demo",
            "Make two groups of phantom brains, process them, and find how they differ."
        )
        {
            output,
        }.WithExamples("dticluster demo demo-results");
        var resources = new ResourceOptions(command);
        command.SetAction(
            (parsed, _) => Run(JobOptions.FullPath("<output>", parsed.GetRequiredValue(output)), resources.Read(parsed))
        );
        return command;
    }

    private static async Task<int> Run(string output, Capacity resources)
    {
        LocalStorage storage = LocalStorage.Instance;
        DatasetDescription.CheckReplaceable(storage, output);
        string phantoms = Path.Combine(output, "sourcedata", "phantoms");
        if (storage.Describe(Path.Combine(phantoms, PhantomFiles.Participants)).Kind != EntryKind.File)
        {
            Console.WriteLine($"Making {Subjects} phantom brains in {Words.Printable(phantoms)}");
            if (!PhantomCommand.TryWrite(files => files.WriteCohort(phantoms, Phantom, Subjects)))
                return ExitStatus.Interrupted;
        }

        int status = await LocalJob.Run(new(phantoms, output, PipelineFile.Load(storage, "demo").Texts), resources);
        if (status == ExitStatus.AllDone)
        {
            Console.WriteLine();
            Console.WriteLine(
                "Half of the phantoms are patients, with a patch of disordered fibres deep in the right hemisphere."
            );
            Console.WriteLine("Open the report to see the group comparison find it.");
        }

        return status;
    }
}
