using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>The outcome of one voxelwise test, placed in the scans' space.</summary>
/// <param name="Desc">The desc entity of its files.</param>
/// <param name="Space">The scans' grid and history, with the mask of the voxels that have a test.</param>
internal sealed record Comparison(TestOutcome Outcome, string? Desc, ImageValue Space)
{
    /// <summary>The clusters of significant voxels, the largest first.</summary>
    public Cluster[] Clusters { get; } =
        Cluster.Find(Outcome.Rows.Adjacency!, Outcome.Statistics.Statistic, voxel =>
            Outcome.Statistics.P[voxel] < TestOutcome.Level
        );

    public VoxelList Voxels => Outcome.Rows.Adjacency!;

    public FeatureStatistics Statistics => Outcome.Statistics;

    public int TestedVoxels => Statistics.DegreesOfFreedom.Count(freedom => freedom > 0);

    /// <summary>The statistic's name in files and columns.</summary>
    public string Word => Outcome.Map.IsTensor ? "t2" : Outcome.Symbol.ToLowerInvariant();

    public string Magnitude => Outcome.IsSigned ? "|t|" : Outcome.Symbol;

    public static string CountOfVoxels(int count) => count == 1 ? "1 voxel" : $"{count:N0} voxels";

    /// <summary>A voxel's position in mm, in RAS.</summary>
    public Vec3 MillimetresOf(int voxel) => Space.Grid.ToWorld * Voxels.PositionOf(voxel);
}
