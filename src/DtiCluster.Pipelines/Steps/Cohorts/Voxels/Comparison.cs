using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>A test in each voxel that has been run.</summary>
/// <param name="Map">Null for the log tensor.</param>
/// <param name="Space">The scans' grid and history, with the mask of the voxels that have a test.</param>
internal sealed record Comparison(StudyModel Model, ScalarMap? Map, TensorField Space, VoxelList Voxels, VoxelTest Test)
{
    public const double Level = 0.05;

    /// <summary>Of the significant voxels, the largest first.</summary>
    public Cluster[] Clusters { get; } = Cluster.Find(Voxels, Test.Statistic, voxel => Test.P[voxel] < Level);

    public int TestedVoxels => Test.DegreesOfFreedom.Count(freedom => freedom > 0);

    public bool IsSigned => Test.Effects.Count == 1;

    /// <summary>The statistic, as files and columns name it.</summary>
    public string Word =>
        Map is null ? "t2"
        : IsSigned ? "t"
        : "f";

    public string Symbol =>
        Map is null ? "T²"
        : IsSigned ? "t"
        : "F";

    public string Magnitude => IsSigned ? "|t|" : Symbol;

    /// <summary>What is tested, as the start of a sentence.</summary>
    public string Title => Map?.Title(Space.Model) ?? "The log tensor";

    public string? Units => Map?.Units(Space);

    /// <summary>In RAS.</summary>
    public Vec3 MillimetresOf(int voxel) => Space.Grid.ToWorld * Voxels.PositionOf(voxel);
}
