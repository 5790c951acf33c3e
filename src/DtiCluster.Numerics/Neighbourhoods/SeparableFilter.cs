using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Neighbourhoods;

/// <summary>A linear filter with an odd number of symmetric taps along each voxel axis. Beyond the volume there are zeros.</summary>
internal sealed class SeparableFilter(float[] alongX, float[] alongY, float[] alongZ)
{
    /// <summary>How many slices on each side a result depends on.</summary>
    public int Reach => alongZ.Length / 2;

    /// <summary>A Gaussian of that full width at half maximum, in mm, cut off at ceil(3σ) voxels. Its taps add up to 1.</summary>
    public static SeparableFilter Gaussian(double fwhm, Grid grid)
    {
        float[] Taps(int axis)
        {
            double sigma = fwhm / Math.Sqrt(8 * Math.Log(2)) / grid.Spacing[axis];
            int radius = (int)Math.Min(Math.Ceiling(3 * sigma), grid.Shape[axis] - 1);
            double[] taps = [.. Enumerable.Range(-radius, 2 * radius + 1).Select(i => Math.Exp(-0.5 * (i / sigma) * (i / sigma)))];
            double total = taps.Sum();
            return [.. taps.Select(tap => (float)(tap / total))];
        }

        return new(Taps(0), Taps(1), Taps(2));
    }

    /// <summary>The mean over a cube with an odd edge.</summary>
    public static SeparableFilter Box(int edge)
    {
        float[] taps = [.. Enumerable.Repeat(1f / edge, edge)];
        return new(taps, taps, taps);
    }

    /// <summary>Slice z of the filtered volume, for as many channels as the result has.</summary>
    public void Apply(IVolume volume, int z, Slice result) => Simd.Run(new Kernel(volume, z, result, alongX, alongY, alongZ));

    /// <summary>The mask-normalised F(mask · x) / F(mask) inside the mask, for a volume that is zero outside it.</summary>
    public void ApplyWithin(IVolume volume, IVolume mask, int z, Slice result)
    {
        using var weight = new BorrowedSlice(result.Width, result.Height, 1);
        Apply(mask, z, weight.Slice);
        Apply(volume, z, result);
        Planes.Normalise(result, weight.Slice, mask[z], result);
        Masks.Clear(result, mask[z]);
    }

    /// <summary>The same for a whole field, as a new one.</summary>
    public TField ApplyWithin<TField>(ITiles<TField> tiles, TField field, TField mask) where TField : class, IVolume
    {
        TField values = tiles.ExchangeHalos(field, Reach), inside = tiles.ExchangeHalos(mask, Reach);
        TField result = tiles.Map(field.Shape, field.Channels, (z, slice) => ApplyWithin(values, inside, z, slice));
        tiles.Free(values);
        tiles.Free(inside);
        return result;
    }

    private readonly struct Kernel(IVolume volume, int z, Slice result, float[] alongX, float[] alongY, float[] alongZ) : ILaneKernel
    {
        public void Run<T>() where T : struct, ILanes<T>
        {
            int width = result.Width, marginX = alongX.Length / 2, margin = alongY.Length / 2 * width;

            // Zeros before and after a plane, and a row, stand for what lies beyond the volume.
            using var planeMemory = new BorrowedSlice(result.Stride + 2 * margin + 2 * Simd.MostLanes, 1, 1);
            using var rowMemory = new BorrowedSlice(width + 2 * marginX + 2 * Simd.MostLanes, 1, 2);
            Span<float> plane = planeMemory.Slice[0], row = rowMemory.Slice[0], filtered = rowMemory.Slice[1];
            for (int channel = 0; channel < result.Channels; channel++)
            {
                Span<float> across = plane.Slice(margin, result.Voxels);
                across.Clear();
                foreach (int other in new SliceRange(z, z + 1).Widened(alongZ.Length / 2, volume.Shape.Depth).Indices)
                    Planes.AddScaled(volume[other][channel], alongZ[other - z + alongZ.Length / 2], across);

                for (int y = 0; y < result.Height; y++)
                {
                    Correlate<T>(plane[(y * width)..], width, alongY, row[marginX..], width);
                    row.Slice(marginX + width, T.Count).Clear();
                    Correlate<T>(row, 1, alongX, filtered, width);
                    filtered[..width].CopyTo(result.Row(channel, y));
                }
            }
        }

        /// <summary>target[i] = Σₖ taps[k] · source[i + k · step], for i below the count rounded up to whole vectors.</summary>
        private static void Correlate<T>(ReadOnlySpan<float> source, int step, float[] taps, Span<float> target, int count)
            where T : struct, ILanes<T>
        {
            for (int i = 0; i < count; i += T.Count)
            {
                T sum = 0f;
                for (int k = 0; k < taps.Length; k++)
                    sum = T.MultiplyAdd(taps[k], T.Load(source.Slice(i + k * step, T.Count)), sum);
                sum.Store(target.Slice(i, T.Count));
            }
        }
    }
}
