using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Volumes;

/// <summary>A mask is a slice of one channel: 1 inside and 0 outside.</summary>
internal static class Masks
{
    /// <summary>Sets every channel to zero outside the mask.</summary>
    public static void Clear(Slice values, Slice mask) => Simd.Run(new Clearing(values, mask));

    /// <summary>Sets every channel to zero inside the mask.</summary>
    public static void ClearInside(Slice values, Slice mask)
    {
        using var outside = new BorrowedSlice(mask.Width, mask.Height, 1);
        outside.Slice[0].Fill(1);
        Planes.AddScaled(mask[0], -1, outside.Slice[0]);
        Clear(values, outside.Slice);
    }

    /// <summary>Marks the voxels whose channels are all finite, and not all zero.</summary>
    public static void OfValues(Slice values, Slice mask) => Simd.Run(new Marking(values, mask));

    /// <summary>Returns the indices of the voxels inside the mask, in order.</summary>
    public static int[] Indices(Slice mask)
    {
        ReadOnlySpan<float> plane = mask[0];
        int[] indices = new int[(int)Planes.Sum(plane)];
        for (int voxel = 0, found = 0; found < indices.Length; voxel++)
        {
            indices[found] = voxel;
            found += plane[voxel] > 0 ? 1 : 0;
        }

        return indices;
    }

    private readonly struct Clearing(Slice values, Slice mask) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            for (int channel = 0; channel < values.Channels; channel++)
            {
                for (int first = 0; first < values.Stride; first += T.Count)
                    values.Store(channel, first, (mask.Load<T>(0, first) > 0f) & values.Load<T>(channel, first));
            }
        }
    }

    private readonly struct Marking(Slice values, Slice mask) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            for (int first = 0; first < values.Stride; first += T.Count)
            {
                T marked = 1f;
                T nonZero = 0f;
                for (int channel = 0; channel < values.Channels; channel++)
                {
                    T value = values.Load<T>(channel, first);
                    marked &= LaneMath.IsFinite(value);
                    nonZero |= T.Abs(value) > 0f;
                }

                mask.Store(0, first, marked & nonZero);
            }
        }
    }
}
