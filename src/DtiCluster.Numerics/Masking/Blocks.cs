using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Masking;

/// <summary>
/// A coarse grid whose voxels are blocks of a fine one's. The last block along an axis may be cut short.
/// </summary>
internal static class Blocks
{
    public static Grid GridOf(Grid fine, Shape block)
    {
        int Count(int axis) => (fine.Shape[axis] + block[axis] - 1) / block[axis];
        return new(
            new(Count(0), Count(1), Count(2)),
            fine.ToWorld * new Affine(Matrix3.Diagonal(block.Width, block.Height, block.Depth), default)
        );
    }

    public static Volume Means(IVolume image, Shape block, Shape coarse)
    {
        var means = new Volume(coarse, 1);
        Shape fine = image.Shape;
        int Length(int axis, int index) => Math.Min(block[axis], fine[axis] - index / block[axis] * block[axis]);
        for (int row = 0; row < fine.Height * fine.Depth; row++)
        {
            (int z, int y) = Math.DivRem(row, fine.Height);
            ReadOnlySpan<float> values = image[z].Row(0, y);
            Span<float> sums = means[z / block.Depth].Row(0, y / block.Height);
            int rows = Length(1, y) * Length(2, z);
            for (int x = 0; x < fine.Width; x++)
                sums[x / block.Width] += values[x] / (rows * Length(0, x));
        }

        return means;
    }

    public static BitVolume Enlarged(BitVolume set, Shape block, Shape fine)
    {
        var enlarged = new BitVolume(fine);
        for (int row = 0; row < enlarged.Rows; row++)
        {
            (int z, int y) = Math.DivRem(row, fine.Height);
            for (int x = 0; x < fine.Width; x++)
            {
                if (set[x / block.Width, y / block.Height, z / block.Depth])
                    enlarged[x, y, z] = true;
            }
        }

        return enlarged;
    }
}
