using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// A downsampled grid on which motion is estimated. Its resolution is relative to the field of view, so that it suits
/// heads of any size.
/// </summary>
internal sealed record Level(Grid Grid, SplineFilter Filter)
{
    private const int VoxelsAcross = 96;
    private const int CoarseVoxelsAcross = 36;

    // The memory limit of the fine level, at which every worker holds all volumes.
    private const long MaxBytes = 640 << 20;

    // Added to the ideal downsampling factor before it is truncated, so that factors are usually rounded up.
    private const double Rounding = 0.7;

    // Gaussian widths, in voxels of the scan. More blur would mix the isotropic cortex with white matter.
    private const double MinBlur = 0.35;
    private const double BlurPerStep = 0.5;

    // Central differences and correlation windows need a few voxels along each axis.
    private const int MinVoxels = 4;

    /// <summary>The geometric mean of the voxel's edges, in mm.</summary>
    public double Edge => Math.Cbrt(Grid.VoxelVolume);

    /// <summary>The coarse level and the fine level, in that order.</summary>
    public static Level[] For(Grid grid, int volumes)
    {
        double across = Enumerable.Range(0, 3).Max(axis => grid.Shape[axis] * grid.Spacing[axis]);
        double edge = across / VoxelsAcross;
        for (int tries = 0; tries < 20 && Of(grid, edge).Bytes(volumes) > MaxBytes; tries++)
            edge *= 1.1;
        return [Of(grid, Math.Max(across / CoarseVoxelsAcross, edge)), Of(grid, edge)];
    }

    /// <summary>The memory that the splines of the given number of volumes occupy.</summary>
    public long Bytes(int volumes) => sizeof(float) * (long)volumes * Spline.Floats(Grid.Shape);

    /// <summary>The level that is the grid itself, without smoothing.</summary>
    public static Level Interpolating(Grid grid) => new(grid, SplineFilter.Interpolating(grid.Shape));

    /// <summary>The level whose voxels have about the given edge in mm, or are the grid's own if those are larger.</summary>
    public static Level Of(Grid grid, double edge)
    {
        LineFilter Along(int axis)
        {
            double voxels = edge / grid.Spacing[axis];
            int step = Math.Max(Math.Min((int)(voxels + Rounding), grid.Shape[axis] / MinVoxels), 1);
            return LineFilter.Gaussian(step == 1 ? MinBlur : BlurPerStep * step, step);
        }

        var filter = new SplineFilter(grid.Shape, Along(0), Along(1), Along(2));
        Vec3 steps = filter.Steps;
        return new(
            new(filter.Shape, grid.ToWorld * new Affine(Matrix3.Diagonal(steps.X, steps.Y, steps.Z), default)),
            filter
        );
    }
}
