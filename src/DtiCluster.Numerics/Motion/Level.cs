using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// A coarser grid on which motion is sought. Its size follows from the field of view, so a mouse is treated as a man.
/// </summary>
internal sealed record Level(Grid Grid, SplineFilter Filter)
{
    private const int VoxelsAcross = 96;
    private const int CoarseVoxelsAcross = 36;

    // Every worker holds all the volumes at the fine level.
    private const long MaxBytes = 640 << 20;

    // An axis is thinned out further once its voxels would be finer than wanted by more than this part of a step.
    private const double Rounding = 0.7;

    // In voxels of the scan. More blur would mix the cortex, which looks alike in all directions, with white matter.
    private const double MinBlur = 0.35;
    private const double BlurPerStep = 0.5;

    // Differences and windows need some voxels along each axis.
    private const int MinVoxels = 4;

    /// <summary>The mean size of its voxels, in mm.</summary>
    public double Edge => Math.Cbrt(Grid.VoxelVolume);

    /// <summary>The coarse level, and then the fine one.</summary>
    public static Level[] For(Grid grid, int volumes)
    {
        double across = Enumerable.Range(0, 3).Max(axis => grid.Shape[axis] * grid.Spacing[axis]);
        double edge = across / VoxelsAcross;
        for (int tries = 0; tries < 20 && Of(grid, edge).Bytes(volumes) > MaxBytes; tries++)
            edge *= 1.1;
        return [Of(grid, Math.Max(across / CoarseVoxelsAcross, edge)), Of(grid, edge)];
    }

    /// <summary>What the splines of so many volumes take.</summary>
    public long Bytes(int volumes) => sizeof(float) * (long)volumes * Spline.Floats(Grid.Shape);

    private static Level Of(Grid grid, double edge)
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
