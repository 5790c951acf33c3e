using System.CommandLine;
using DtiCluster.Cli.Jobs;
using DtiCluster.Cli.Terminal;
using DtiCluster.Engine.Messages;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage;
using DtiCluster.Storage.Routing;

namespace DtiCluster.Cli.Commands;

internal static class DemoCommand
{
    private const int Subjects = 16;

    private static readonly DiffusionPhantom Phantom = new(new Shape(52, 64, 46))
    {
        Volumes = 16,
        Artefacts = new(Degrees: 1.5, Eddy: 0.005, Dropouts: 2, Ringing: false),
    };

    public static Command Create()
    {
        var output = new Argument<string>("output") { Description = "The folder for the phantoms and their results." };
        Command command = new Command(
            "demo",
            "Make two groups of phantom brains, correct and register them, and find how they differ."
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

    /// <summary>
    /// The preset, which needs scans on one grid, after motion, with a registration after its fit and a signed test at
    /// its end. The
    /// phantoms' own anatomy is the reference, since building a template would take several times as long.
    /// </summary>
    private static string[] Steps(AnyStorage storage, string phantoms)
    {
        var register = new StepCall("register", [new("to", PhantomFiles.TruthOf(phantoms, "control"))], phantoms);
        IReadOnlyList<string> preset = PipelineFile.Load(storage, "demo").Texts;
        return ["motion", preset[0], register.ToString(), .. preset.Skip(1).SkipLast(1), "compare by=group of=fa"];
    }

    private static async Task<int> Run(string output, Capacity resources)
    {
        AnyStorage storage = AnyStorage.Instance;
        DatasetDescription.CheckReplaceable(storage, output);
        string phantoms = Path.Combine(output, "sourcedata", "phantoms");
        if (storage.Describe(Path.Combine(phantoms, PhantomFiles.Participants)).Kind != EntryKind.File)
        {
            Console.WriteLine($"Making {Subjects} phantom brains in {Words.Printable(phantoms)}");
            if (!PhantomCommand.TryWrite(files => files.WriteCohort(phantoms, Phantom, Subjects, individual: true)))
                return ExitStatus.Interrupted;
        }

        int status = await LocalJob.Run(new(phantoms, output, Steps(storage, phantoms)), resources);
        if (status == ExitStatus.AllDone)
        {
            Console.WriteLine();
            Console.WriteLine(
                "Each phantom has its own shape, pose and motion. "
                    + "Half are patients, with disordered fibres deep on the right."
            );
            Console.WriteLine("Open the report to see where their FA is lower.");
        }

        return status;
    }
}
