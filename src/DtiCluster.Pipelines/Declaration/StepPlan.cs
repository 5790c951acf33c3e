using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>What a part may know of a scan before any voxel is read.</summary>
/// <param name="cacheOf">The full path of a value that an earlier stage has cached, or null.</param>
internal sealed class StepPlan(StepCall call, ScanSetting setting, Grid grid, Func<ValueKind, string?> cacheOf)
{
    private readonly List<string> warnings = [];
    private readonly List<string> files = [];

    public StepCall Call => call;

    public ScanSetting Setting => setting;

    /// <summary>
    /// The grid of the tensors that it takes, or else the input's. A step that moves them to another sets it.
    /// </summary>
    public Grid Grid { get; set; } = grid;

    public Bytes Bytes => new(Grid.Shape);

    public IReadOnlyList<string> Warnings => warnings;

    public IReadOnlyList<string> Files => files;

    /// <summary>
    /// The grid of a value that the part takes from an earlier stage. Null if there is none, as in a first round.
    /// </summary>
    public Grid? GridOf(ValueKind kind) => cacheOf(kind) is { } path ? kind.Cache!.GridOf(setting.Storage, path) : null;

    public void Warn(string warning) => warnings.Add(warning);

    /// <summary>
    /// Names files that the step reads beyond those in its parameters, such as an image's detached data.
    /// </summary>
    public void DependsOn(IEnumerable<string> paths) => files.AddRange(paths);
}
