using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>What a part can know about a scan before any voxel is read.</summary>
/// <param name="gridOf">Returns the grid of a value that the part takes.</param>
internal sealed class StepPlan(StepCall call, ScanSetting setting, Grid grid, Func<ValueKind, Grid?> gridOf)
{
    private readonly List<string> warnings = [];
    private readonly List<string> files = [];

    public StepCall Call => call;

    public ScanSetting Setting => setting;

    /// <summary>The grid of the images that the part takes, or else of the input. A part that gives values on another grid sets it.</summary>
    public Grid Grid { get; set; } = grid;

    public Bytes Bytes => new(Grid.Shape);

    /// <summary>The memory that each value given by the part occupies, where its kind's size does not cover that.</summary>
    public Footprint Retains { get; set; }

    public IReadOnlyList<string> Warnings => warnings;

    public IReadOnlyList<string> Files => files;

    /// <summary>The grid of a value that the part takes. Null if there is no such value yet, as in a loop's first round.</summary>
    public Grid? GridOf(ValueKind kind) => gridOf(kind);

    public void Warn(string warning) => warnings.Add(warning);

    /// <summary>Declares files that the part reads besides those in its parameters, such as an image's detached data.</summary>
    public void DependsOn(IEnumerable<string> paths) => files.AddRange(paths);
}
