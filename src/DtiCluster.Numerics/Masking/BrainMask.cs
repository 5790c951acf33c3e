using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Masking;

/// <summary>
/// Finds the brain in a b0 image, where it is the one thick, bright body: scalp is thin, and the eyes hang on thin
/// nerves. Brightness is judged against the brain nearby, because receive coils make the middle of the head much darker
/// than its rim.
/// </summary>
internal static class BrainMask
{
    // Lengths are mm for a brain of this volume, and shrink with a smaller one.
    private const double AdultVolume = 1.3e6;
    private const double Neck = 7;
    private const double Crevice = 6;
    private const double Cell = 8;
    private const double CoilFwhm = 47;

    // Fractions of the local level: what is surely tissue, and what may be partly tissue at the rim.
    private const float Tissue = 0.45f;
    private const float Rim = 0.3f;

    public static BitVolume Find(IVolume b0, Grid grid)
    {
        Vec3 spacing = grid.Spacing;
        var bright = BitVolume.Above(b0, Foreground.Threshold(b0));
        double scale = Math.Min(1, Math.Cbrt(bright.Count * grid.VoxelVolume / AdultVolume));
        BitVolume Core(BitVolume set) => set.Eroded(scale * Neck, spacing).LargestPiece();

        BitVolume core = Core(bright);
        if (Foreground.Sample(b0, core) is not [_, ..] inside)
            return bright;
        var level = new LocalLevel(b0, core, grid, scale, median: inside[inside.Length / 2]);

        BitVolume brain = Core(level.Above(Tissue)).Dilated(scale * Neck, spacing);
        brain |= brain.Dilated(1, new Vec3(1, 1, 1)) & level.Above(Rim);
        return brain.Dilated(scale * Crevice, spacing).Eroded(scale * Crevice, spacing).Filled();
    }

    /// <summary>
    /// The core's mean intensity around each cell of a coarse grid. Fluid is capped, and far from the core the median
    /// stands in.
    /// </summary>
    private sealed class LocalLevel
    {
        private readonly IVolume image;
        private readonly Shape cell;
        private readonly Volume levels;

        public LocalLevel(IVolume image, BitVolume core, Grid grid, double scale, float median)
        {
            int Edge(int axis) => (int)Math.Clamp(Math.Round(scale * Cell / grid.Spacing[axis]), 1, grid.Shape[axis]);
            this.image = image;
            cell = new Shape(Edge(0), Edge(1), Edge(2));
            int Cells(int axis) => (grid.Shape[axis] + cell[axis] - 1) / cell[axis];
            var coarse = new Grid(
                new(Cells(0), Cells(1), Cells(2)),
                grid.ToWorld * new Affine(Matrix3.Diagonal(cell.Width, cell.Height, cell.Depth), default)
            );

            // One voxel of each cell is enough: the Gaussian averages hundreds of them.
            var samples = new Volume(coarse.Shape, 2);
            ForEachCell(coarse.Shape, (i, j, k) =>
            {
                int x = i * cell.Width;
                int y = j * cell.Height;
                int z = k * cell.Depth;
                if (core[x, y, z])
                {
                    samples[i, j, k, 0] = Math.Min(image[z].Row(0, y)[x], 1.5f * median);
                    samples[i, j, k, 1] = 1;
                }
            });

            levels = new Volume(coarse.Shape, 2);
            var gaussian = SeparableFilter.Gaussian(scale * CoilFwhm, coarse);
            for (int k = 0; k < coarse.Shape.Depth; k++)
                gaussian.Apply(samples, k, levels[k]);
            ForEachCell(coarse.Shape, (i, j, k) =>
                levels[i, j, k] = levels[i, j, k, 1] > 1e-6f ? levels[i, j, k] / levels[i, j, k, 1] : median
            );
        }

        public BitVolume Above(float fraction)
        {
            var rows = new float[]?[levels.Shape.Height, levels.Shape.Depth];
            float[] Row(int j, int k)
            {
                float[] row = new float[levels.Shape.Width * cell.Width];
                for (int i = 0; i < levels.Shape.Width; i++)
                    row.AsSpan(i * cell.Width, cell.Width).Fill(fraction * levels[i, j, k]);
                return row;
            }

            return BitVolume.Above(image, (y, z) =>
                rows[y / cell.Height, z / cell.Depth] ??= Row(y / cell.Height, z / cell.Depth)
            );
        }

        private static void ForEachCell(Shape shape, Action<int, int, int> visit)
        {
            for (int index = 0; index < shape.Voxels; index++)
                visit(index % shape.Width, index / shape.Width % shape.Height, index / shape.SliceVoxels);
        }
    }
}
