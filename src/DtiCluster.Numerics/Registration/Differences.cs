using System.Runtime.InteropServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>Central differences, with the volume's edge repeated.</summary>
internal static class Differences
{
    /// <summary>
    /// Adds weight · (next voxel − previous voxel) to the result. The result has three channels (x, y and z) for each
    /// channel of the volume from <paramref name="firstChannel"/> on.
    /// </summary>
    public static void Add(IVolume volume, int z, int firstChannel, float weight, Slice result)
    {
        int width = result.Width;
        for (int channel = 0; channel < result.Channels / 3; channel++)
        {
            int source = firstChannel + channel;
            ReadOnlySpan<float> plane = volume[z][source];
            AlongX(plane, width, weight, result[3 * channel]);
            AlongY(plane, width, weight, result[3 * channel + 1]);
            Slice above = volume[Math.Min(z + 1, volume.Shape.Depth - 1)];
            Simd.Run(new Kernel(above[source], volume[Math.Max(z - 1, 0)][source], weight, result[3 * channel + 2]));
        }
    }

    private static void AlongX(ReadOnlySpan<float> plane, int width, float weight, Span<float> result)
    {
        // Process the whole plane at once, then correct the ends of each row, which took a neighbour from another row.
        Simd.Run(new Kernel(plane[2..], plane[..^2], weight, result[1..^1]));
        result[0] += weight * (plane[1] - plane[0]);
        result[^1] += weight * (plane[^1] - plane[^2]);
        for (int start = width; start < plane.Length; start += width)
        {
            float across = weight * (plane[start] - plane[start - 1]);
            result[start - 1] -= across;
            result[start] -= across;
        }
    }

    private static void AlongY(ReadOnlySpan<float> plane, int width, float weight, Span<float> result)
    {
        int twoRows = 2 * width;
        Simd.Run(new Kernel(plane[width..twoRows], plane[..width], weight, result[..width]));
        Simd.Run(new Kernel(plane[twoRows..], plane[..^twoRows], weight, result[width..^width]));
        Simd.Run(new Kernel(plane[^width..], plane[^twoRows..^width], weight, result[^width..]));
    }

    private readonly ref struct Kernel(
        ReadOnlySpan<float> next,
        ReadOnlySpan<float> previous,
        float weight,
        Span<float> sum
    ) : ILaneKernel
    {
        private readonly ReadOnlySpan<float> next = next;
        private readonly ReadOnlySpan<float> previous = previous;
        private readonly Span<float> sum = sum;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            ReadOnlySpan<T> a = MemoryMarshal.Cast<float, T>(next);
            ReadOnlySpan<T> b = MemoryMarshal.Cast<float, T>(previous);
            Span<T> total = MemoryMarshal.Cast<float, T>(sum);
            T scale = weight;
            for (int i = 0; i < total.Length; i++)
                T.AddProduct(ref total[i], scale, a[i] - b[i]);
            for (int i = total.Length * T.Count; i < sum.Length; i++)
                sum[i] += weight * (next[i] - previous[i]);
        }
    }
}
