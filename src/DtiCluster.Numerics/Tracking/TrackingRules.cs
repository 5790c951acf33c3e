using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Tracking;

/// <summary>How streamlines advance, and when they end. Lengths are mm.</summary>
internal sealed record TrackingRules(double Step, double MinLength)
{
    public const double DiffusionThreshold = 0.2;
    public const double StructureThreshold = 0.15;
    public const double UsualAngle = 30;

    /// <summary>The least FA.</summary>
    public double Threshold { get; init; } = DiffusionThreshold;

    /// <summary>The largest turn from one step to the next, in degrees.</summary>
    public double Angle { get; init; } = UsualAngle;

    /// <summary>Steps of half the smallest voxel edge, and lines of at least five such edges.</summary>
    public static TrackingRules For(Grid grid) => new(grid.SmallestEdge / 2, 5 * grid.SmallestEdge);

    /// <summary>
    /// A line that runs in circles ends after the length of the grid's three sides, each way from its seed.
    /// </summary>
    public int MostSteps(Grid grid) =>
        (int)Math.Min(Enumerable.Range(0, 3).Sum(axis => grid.Shape[axis] * grid.Spacing[axis]) / Step + 1, 100_000);
}
