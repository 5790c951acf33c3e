using System.CommandLine;
using DtiCluster.Cli.Jobs;
using DtiCluster.Cli.Terminal;
using DtiCluster.Engine.Local;
using DtiCluster.Engine.Messages;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage;
using DtiCluster.Storage.Routing;

namespace DtiCluster.Cli.Commands;

internal static class DemoCommand
{
    private const int Subjects = 16;

    public static Command Create()
    {
        var output = new Argument<string>("output") { Description = "The folder for the phantoms and their results." };
        Command command = new Command(
            "demo",
            "Run a complete study on simulated raw scans, and find where the patients' FA is lower."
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

    /// <summary>The demo's pipeline: the study preset, tractography for the viewer, and a group comparison.</summary>
    private static string[] Steps(AnyStorage storage) =>
        [
            .. PipelineFile.Load(storage, "study").Texts,
            "save",
            "track count=1000 min-length=40",
            "compare by=group of=fa covariates=age inference=tfce min-fa=0.2",
        ];

    private static async Task<int> Run(string output, Capacity resources)
    {
        AnyStorage storage = AnyStorage.Instance;
        DatasetDescription.CheckReplaceable(storage, output);
        string phantoms = Path.Combine(output, "sourcedata", "phantoms");
        if (storage.Describe(Path.Combine(phantoms, PhantomFiles.Participants)).Kind != EntryKind.File)
        {
            Console.WriteLine($"Making {Subjects} phantom brains in {Words.Printable(phantoms)}");
            if (
                !PhantomCommand.TryWrite(files =>
                    files.WriteCohort(phantoms, DiffusionPhantom.Raw, Subjects, individual: true)
                )
            )
                return ExitStatus.Interrupted;
        }

        using var engine = new LocalEngine();
        int status = await LocalJob.Run(engine, new(phantoms, output, Steps(storage)), resources);
        if (status == ExitStatus.AllDone)
        {
            Console.WriteLine();
            Console.WriteLine(
                "Each phantom has its own shape, age, head position and motion. "
                    + "Half are patients, with disordered fibres in the deep right white matter."
            );
            Console.WriteLine("Open the report to see where their FA is lower.");
        }

        return status;
    }
}
