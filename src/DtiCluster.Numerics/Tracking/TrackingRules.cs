using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Tracking;

/// <summary>The step size and stopping criteria of tractography. Lengths are in mm.</summary>
internal sealed record TrackingRules(double Step, double MinLength)
{
    public const double DiffusionThreshold = 0.2;
    public const double StructureThreshold = 0.15;
    public const double DefaultAngle = 30;

    /// <summary>The minimum FA.</summary>
    public double Threshold { get; init; } = DiffusionThreshold;

    /// <summary>The maximum angle between successive steps, in degrees.</summary>
    public double Angle { get; init; } = DefaultAngle;

    /// <summary>
    /// The default rules: steps of half the smallest voxel edge, and a minimum length of five such edges.
    /// </summary>
    public static TrackingRules For(Grid grid) => new(grid.SmallestEdge / 2, 5 * grid.SmallestEdge);

    /// <summary>
    /// The step limit in each direction from the seed, which ends a circular streamline after the summed length of the
    /// grid's sides.
    /// </summary>
    public int MaxSteps(Grid grid) =>
        (int)Math.Min(Enumerable.Range(0, 3).Sum(axis => grid.Shape[axis] * grid.Spacing[axis]) / Step + 1, 100_000);
}
