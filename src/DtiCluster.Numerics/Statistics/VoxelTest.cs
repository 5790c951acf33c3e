namespace DtiCluster.Numerics.Statistics;

/// <summary>The outcome of a test in each voxel. Every map is over a <see cref="VoxelList"/>.</summary>
/// <param name="Statistic">t, F or T².</param>
/// <param name="P">Corrected for the family-wise error; two-sided for t.</param>
/// <param name="LeastPossibleP">What these permutations would give an overwhelming effect.</param>
internal sealed record VoxelTest(float[] Statistic, float[] P, double LeastPossibleP)
{
    /// <summary>A map for each tested column. A tensor has none.</summary>
    public IReadOnlyList<float[]> Effects { get; init; } = [];

    /// <summary>0 where the rows that have the voxel do not determine the model.</summary>
    public required float[] DegreesOfFreedom { get; init; }

    /// <summary>The TFCE of t, √F or √T², if p was taken from it.</summary>
    public float[]? Enhanced { get; init; }
}
