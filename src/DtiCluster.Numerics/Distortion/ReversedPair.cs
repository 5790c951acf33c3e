using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Distortion;

/// <summary>Two b = 0 images of one head with opposite phase encoding.</summary>
/// <param name="Axis">The scan's phase-encoding axis.</param>
/// <param name="Ratio">The reversed image's shift over the scan's, which is −1 for equal protocols.</param>
internal sealed record ReversedPair(
    IVolume Scan,
    Grid Grid,
    int Axis,
    IVolume Reversed,
    Grid ReversedGrid,
    double Ratio
)
{
    /// <summary>The working memory of <see cref="Estimate"/>, in volumes of the scan.</summary>
    public const int Channels = 40;

    // The downsampled levels, in voxels across the field of view. Motion is estimated on the first two.
    private static readonly int[] VoxelsAcross = [18, 36, 72];
    private const int MotionLevels = 2;
    private const int MotionSteps = 8;
    private const int FieldSteps = 4;

    /// <summary>
    /// The motion from which the search starts. Headers that place the images apart, as after a reset of the table's
    /// position, do not share their coordinates, so the centres of the grids are then aligned.
    /// </summary>
    public Affine InitialMotion =>
        SplineImage.Covers(ReversedGrid.Shape, ReversedGrid.ToWorld.Inverse * Protocol.CentreOf(Grid))
            ? Affine.Identity
            : new(Matrix3.Identity, Protocol.CentreOf(ReversedGrid) - Protocol.CentreOf(Grid));

    /// <summary>
    /// Estimates the field under which the images agree, with the head's motion and the gain between them, from coarse
    /// to fine. A translation along the phase-encoding axis is the same as a constant field, and is attributed to the field.
    /// </summary>
    public FieldEstimate Estimate()
    {
        double across = Enumerable.Range(0, 3).Max(axis => Grid.Shape[axis] * Grid.Spacing[axis]);
        PairLevel? level = null;
        foreach ((int index, int voxels) in VoxelsAcross.Index())
        {
            level = new(this, Level.Of(Grid, across / voxels), Level.Of(ReversedGrid, across / voxels), level);
            level.Optimise(index < MotionLevels ? MotionSteps : FieldSteps, withMotion: index < MotionLevels);
        }

        level = new(this, Level.Interpolating(Grid), Level.Interpolating(ReversedGrid), level);
        level.Optimise(FieldSteps, withMotion: false);
        return level.Result();
    }
}

/// <summary>An estimated susceptibility distortion.</summary>
/// <param name="Shifts">The shift, in voxels, with which the scan shows each point of its undistorted grid.</param>
/// <param name="Motion">Maps the head's position in the scan to its position in the other image.</param>
/// <param name="Agreement">The similarity of the two images before and after correction, if there are two.</param>
internal sealed record FieldEstimate(Volume Shifts, Affine Motion, (double Before, double After)? Agreement);
