using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Running;

/// <summary>What a step may know of a scan before any voxel is read.</summary>
internal sealed class StepPlan(StepCall call, ScanSetting setting, Grid grid, List<string> warnings, List<string> files)
{
    public StepCall Call => call;

    public ScanSetting Setting => setting;

    /// <summary>The current field's grid. A step that moves the field to another one sets it.</summary>
    public Grid Grid { get; set; } = grid;

    /// <summary>The bytes of a field with so many channels.</summary>
    public long Channels(int count) => Slices(Grid.Shape.Depth, count);

    /// <summary>The bytes of a halo at both ends.</summary>
    public long Halo(int reach, int channels) => Slices(Math.Min(2 * reach, Grid.Shape.Depth), channels);

    public void Warn(string warning) => warnings.Add(warning);

    /// <summary>
    /// Names files that the step reads beyond those in its parameters, such as an image's detached data.
    /// </summary>
    public void DependsOn(IEnumerable<string> paths) => files.AddRange(paths);

    private long Slices(int count, int channels) => channels * Field.BytesOf(Grid.Shape with { Depth = count }, 1);
}
