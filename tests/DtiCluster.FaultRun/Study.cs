using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Registration;
using DtiCluster.Pipelines.Steps.Registration;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.FaultRun;

/// <summary>The cohort and the pipeline of a fault run.</summary>
internal sealed record Study(string Folder)
{
    public const string InputName = "bids";

    private static readonly Shape Shape = new(26, 32, 24);

    /// <summary>The steps after the preset are included because they exchange halos and transposes.</summary>
    private static readonly string[] Options =
        "--pipeline study --step smooth --step filter --step edges --tile-slices 12 --no-report".Split(' ');

    /// <summary>A --memory with which it takes two workers to register a scan, so that faults hit transfers too.</summary>
    public static long TightMegabytes =>
        RegistrationMemory.ToMatch(Shape, Features.TensorChannels, Shape).Divided >> 20;

    public string Input => Path.Combine(Folder, InputName);

    public string Expected => Path.Combine(Folder, "expected");

    /// <summary>The arguments of `run` and `submit`.</summary>
    public static string[] Job(string input, string output) => [input, output, .. Options];

    public void Write(int subjects) =>
        new PhantomFiles(LocalStorage.Instance).WriteCohort(
            Input,
            new DiffusionPhantom(Shape) { Volumes = 13 },
            subjects,
            withMasks: true,
            individual: true
        );
}
