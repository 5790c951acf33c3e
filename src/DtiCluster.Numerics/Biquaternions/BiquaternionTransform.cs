using System.Numerics;
using DtiCluster.Numerics.Fourier;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Biquaternions;

/// <summary>
/// The biquaternion Fourier transform q̂(f) = N^−½ Σ exp(−μ 2π f·x) q(x) about any root μ of −1 (Nand et al., equation
/// 3). With P = (1 − Iμ) / 2, the exponential is P e^(−Iθ) + (1 − P) e^(Iθ), so q̂(f) = F(−f) + P (F(f) − F(−f)), where
/// F is the complex transform of each component.
/// </summary>
/// <param name="SliceBySlice">Whether to compute the 2D transform of each slice instead of the 3D transform.</param>
internal sealed record BiquaternionTransform(
    Biquaternion Axis,
    TransformSide Side = TransformSide.Left,
    bool SliceBySlice = false
)
{
    /// <summary>The number of channels of a field that has a scalar part.</summary>
    public const int Channels = 8;

    public BiquaternionTransform Inverse => this with { Axis = -Axis };

    /// <summary>
    /// Transforms the field and frees it. If six channels are requested, the scalar part of the result is discarded.
    /// </summary>
    public TField Apply<TField>(ITiles<TField> tiles, TField field, int channels = Channels)
        where TField : class, IVolume
    {
        int depth = field.Shape.Depth;
        float scale = (float)(1 / Math.Sqrt(SliceBySlice ? field.Shape.SliceVoxels : field.Shape.Voxels));
        if (SliceBySlice)
            tiles.WithinSlices(field, scale: scale);
        TField sums = SliceBySlice ? field : tiles.TransposeAndFree(tiles.ToTransposedSpectrum(field, scale: scale));

        int Opposite(int z) => SliceBySlice ? z : (depth - z) % depth;
        TField both = tiles.Gather(sums, tiles.Own(depth).Indices.Select(Opposite));
        TField result = tiles.Map(sums.Shape, channels, (z, slice) =>
        {
            using var mirrored = new BorrowedSlice(slice.Width, slice.Height, sums.Channels);
            Mirror(both[Opposite(z)], mirrored.Slice);
            Simd.Run(new Combination(this, both[z], mirrored.Slice, slice));
        });
        tiles.Free(both);
        tiles.Free(sums);
        return result;
    }

    /// <summary>Sets mirrored(x, y) = slice(−x, −y), with periodic indices.</summary>
    private static void Mirror(Slice slice, Slice mirrored)
    {
        for (int channel = 0; channel < slice.Channels; channel++)
        {
            for (int y = 0; y < slice.Height; y++)
            {
                Span<float> row = mirrored.Row(channel, y);
                slice.Row(channel, (slice.Height - y) % slice.Height).CopyTo(row);
                row[1..].Reverse();
            }
        }
    }

    private readonly struct Combination(BiquaternionTransform transform, Slice here, Slice opposite, Slice result)
        : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            var p = Biquaternion<T>.Of(0.5 * (new Biquaternion(1, 0, 0, 0) - Complex.ImaginaryOne * transform.Axis));
            for (int first = 0; first < result.Stride; first += T.Count)
            {
                Biquaternion<T> minus = Biquaternion<T>.Load(opposite, first);
                Biquaternion<T> odd = Biquaternion<T>.Load(here, first) - minus;
                (minus + (transform.Side == TransformSide.Left ? p * odd : odd * p)).Store(result, first);
            }
        }
    }
}
