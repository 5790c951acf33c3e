using System.Runtime.InteropServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Neighbourhoods;

/// <summary>
/// A linear filter with an odd number of symmetric taps along each voxel axis. Values beyond the volume are zero.
/// </summary>
internal sealed class SeparableFilter(float[] alongX, float[] alongY, float[] alongZ)
{
    private readonly (float[] X, float[] Y, float[] Z) taps = (alongX, alongY, alongZ);

    /// <summary>How many slices on each side a result depends on.</summary>
    public int Reach => taps.Z.Length / 2;

    /// <summary>
    /// Creates a normalised Gaussian with the given full width at half maximum in mm, truncated at ceil(3σ) voxels.
    /// </summary>
    public static SeparableFilter Gaussian(double fwhm, Grid grid)
    {
        float[] Taps(int axis)
        {
            double sigma = fwhm / Math.Sqrt(8 * Math.Log(2)) / grid.Spacing[axis];
            int radius = (int)Math.Min(Math.Ceiling(3 * sigma), grid.Shape[axis] - 1);
            double[] taps =
            [
                .. Enumerable.Range(-radius, 2 * radius + 1).Select(i => Math.Exp(-0.5 * (i / sigma) * (i / sigma))),
            ];
            double total = taps.Sum();
            return [.. taps.Select(tap => (float)(tap / total))];
        }

        return new(Taps(0), Taps(1), Taps(2));
    }

    /// <summary>Creates a mean filter over a cube of odd width.</summary>
    public static SeparableFilter Box(int edge)
    {
        float[] taps = [.. Enumerable.Repeat(1f / edge, edge)];
        return new(taps, taps, taps);
    }

    /// <summary>Computes slice z of the filtered volume, for as many channels as the result has.</summary>
    public void Apply(IVolume volume, int z, Slice result) => Simd.Run(new Kernel(this, volume, z, null, result));

    /// <summary>
    /// Computes the mask-normalised F(mask · x) / F(mask) inside the mask, for a volume that is zero outside it.
    /// </summary>
    public void ApplyWithin(IVolume volume, IVolume mask, int z, Slice result)
    {
        using var weight = new BorrowedSlice(result.Width, result.Height, 1);
        Simd.Run(new Kernel(this, mask, z, mask[z], weight.Slice));
        Simd.Run(new Kernel(this, volume, z, mask[z], result));
        Planes.Normalise(result, weight.Slice, mask[z], result);
        Masks.Clear(result, mask[z]);
    }

    /// <summary>Applies the mask-normalised filter to a whole field, and returns a new field.</summary>
    public TField ApplyWithin<TField>(ITiles<TField> tiles, TField field, TField mask)
        where TField : class, IVolume
    {
        TField values = tiles.ExchangeHalos(field, Reach);
        TField inside = tiles.ExchangeHalos(mask, Reach);
        TField result = tiles.Map(field.Shape, field.Channels, (z, slice) => ApplyWithin(values, inside, z, slice));
        tiles.Free(values);
        tiles.Free(inside);
        return result;
    }

    /// <summary>
    /// Finds, for each row of a slice that intersects the mask, the run from its first mask voxel to its last.
    /// </summary>
    private static List<(int Y, int Start, int Count)> Runs(Slice? mask, int width, int height)
    {
        var runs = new List<(int, int, int)>(height);
        for (int y = 0; y < height; y++)
        {
            ReadOnlySpan<int> row = mask is null ? [] : MemoryMarshal.Cast<float, int>(mask.Row(0, y));
            (int first, int last) = mask is null
                ? (0, width - 1)
                : (row.IndexOfAnyExcept(0), row.LastIndexOfAnyExcept(0));
            if (first >= 0)
                runs.Add((y, first, last + 1 - first));
        }

        return runs;
    }

    /// <param name="wanted">A mask of the voxels whose result is needed, or null for all.</param>
    private readonly struct Kernel(SeparableFilter filter, IVolume volume, int z, Slice? wanted, Slice result)
        : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            (float[] alongX, float[] alongY, float[] alongZ) = filter.taps;
            int width = result.Width;
            int marginX = alongX.Length / 2;
            int margin = alongY.Length / 2 * width;
            if (Runs(wanted, width, result.Height) is not [var top, ..] runs)
                return;
            Range needed = Math.Max(top.Y * width - margin, 0)..Math.Min(
                (runs[^1].Y + 1) * width + margin,
                result.Voxels
            );

            // Pad the plane and the row with zeros, which represent the values beyond the volume.
            using var planeMemory = new BorrowedSlice(result.Stride + 2 * margin + 2 * Simd.MaxLanes, 1, 1);
            using var rowMemory = new BorrowedSlice(width + 2 * marginX + 2 * Simd.MaxLanes, 1, 2);
            Span<float> plane = planeMemory.Slice[0];
            Span<float> row = rowMemory.Slice[0];
            Span<float> filtered = rowMemory.Slice[1];
            for (int channel = 0; channel < result.Channels; channel++)
            {
                Span<float> across = plane[margin..][needed];
                across.Clear();
                foreach (int other in new SliceRange(z, z + 1).Widened(filter.Reach, volume.Shape.Depth).Indices)
                    Planes.AddScaled(volume[other][channel][needed], alongZ[other - z + filter.Reach], across);

                foreach ((int y, int start, int count) in runs)
                {
                    int from = Math.Max(start - marginX, 0);
                    int to = Math.Min(start + count + marginX, width);
                    Correlate<T>(plane[(y * width + from)..], width, alongY, row[(marginX + from)..], to - from);
                    row.Slice(marginX + width, T.Count).Clear();
                    Correlate<T>(row[start..], 1, alongX, filtered, count);
                    filtered[..count].CopyTo(result.Row(channel, y)[start..]);
                }
            }
        }

        /// <summary>
        /// target[i] = Σₖ taps[k] · source[i + k · step], for i below the count rounded up to whole vectors.
        /// </summary>
        private static void Correlate<T>(
            ReadOnlySpan<float> source,
            int step,
            float[] taps,
            Span<float> target,
            int count
        )
            where T : struct, ILanes<T>
        {
            for (int i = 0; i < count; i += T.Count)
            {
                T sum = 0f;
                for (int k = 0; k < taps.Length; k++)
                    T.AddProduct(ref sum, taps[k], T.Load(source.Slice(i + k * step, T.Count)));
                sum.Store(target.Slice(i, T.Count));
            }
        }
    }
}
