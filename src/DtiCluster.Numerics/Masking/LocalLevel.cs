using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Masking;

/// <summary>
/// The local mean intensity of the brain's core, on a coarse grid. The intensity of CSF is capped, and the core's
/// median is used far from the core.
/// </summary>
internal sealed class LocalLevel
{
    // Both lengths are in mm, for an adult brain.
    private const double Cell = 8;
    private const double CoilFwhm = 47;

    private readonly IVolume image;
    private readonly Shape cell;
    private readonly Volume levels;

    public LocalLevel(IVolume image, BitVolume core, Grid grid, double scale, float median)
    {
        int Edge(int axis) => (int)Math.Clamp(Math.Round(scale * Cell / grid.Spacing[axis]), 1, grid.Shape[axis]);
        this.image = image;
        cell = new Shape(Edge(0), Edge(1), Edge(2));
        Grid coarse = Blocks.GridOf(grid, cell);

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
