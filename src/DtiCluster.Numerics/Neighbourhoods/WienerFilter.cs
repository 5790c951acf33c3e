using System.Numerics.Tensors;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Neighbourhoods;

/// <summary>
/// The adaptive Wiener filter of each channel: m + (x − m) · max(v − n, 0) / max(v, n), or m where both are 0. m and v
/// are the mean and variance of the masked voxels in a cube, and the noise n is the mean of v over the whole mask.
/// </summary>
internal static class WienerFilter
{
    /// <summary>Filters a field in place. The field must be zero outside the mask.</summary>
    public static void Apply<TField>(ITiles<TField> tiles, TField field, TField mask, int window)
        where TField : class, IVolume
    {
        var box = SeparableFilter.Box(window);
        int channels = field.Channels;
        TField squares = tiles.Map(field.Shape, channels, (z, slice) =>
            TensorPrimitives.Multiply(field[z].All, field[z].All, slice.All)
        );
        TField variance = box.ApplyWithin(tiles, squares, mask);
        tiles.Free(squares);
        TField mean = box.ApplyWithin(tiles, field, mask);
        double[] totals = tiles.Sum(field.Shape.Depth, z =>
        {
            Voxelwise.Apply(mask[z], new Centring(mean[z], variance[z]));
            return
            [
                .. Enumerable.Range(0, channels).Select(channel => Planes.Sum(variance[z][channel])),
                Planes.Sum(mask[z][0]),
            ];
        });

        float[] noise = [.. totals[..channels].Select(total => (float)(total / totals[channels]))];
        tiles.ForEach(field.Shape.Depth, z =>
            Voxelwise.Apply(mask[z], new Shrinking(mean[z], variance[z], noise, field[z]))
        );
        tiles.Free(mean);
        tiles.Free(variance);
    }

    /// <summary>Converts the mean square to the variance.</summary>
    private readonly struct Centring(Slice mean, Slice moment) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            for (int channel = 0; channel < mean.Channels; channel++)
            {
                T m = at.Read(mean, channel);
                at.Write(moment, channel, T.Max(T.MultiplyAdd(-m, m, at.Read(moment, channel)), 0f));
            }
        }
    }

    private readonly struct Shrinking(Slice mean, Slice variance, float[] noise, Slice values) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            for (int channel = 0; channel < values.Channels; channel++)
            {
                T x = at.Read(values, channel);
                T m = at.Read(mean, channel);
                T v = at.Read(variance, channel);
                T n = noise[channel];
                at.Write(values, channel, m + (x - m) * LaneMath.Over(T.Max(v - n, 0f), T.Max(v, n)));
            }
        }
    }
}
