using System.Numerics.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// A low-pass filter for log six-vectors, with its cutoff in cycles per mm. Its gain is real and even in f, so
/// filtering each component with the complex transform equals filtering with the biquaternion transform about any axis.
/// </summary>
internal sealed class LowPass(Grid grid, double cutoff, FilterShape shape, FilterBoundary boundary)
{
    /// <summary>
    /// The maximum length of a padded axis. Only a cutoff far below the field's lowest frequency would exceed it.
    /// </summary>
    public const int MaxAxisLength = 8192;

    private const int Components = 6;

    /// <summary>The size of the transform.</summary>
    public Shape Padded { get; } =
        new(Pad(grid, 0, cutoff, boundary), Pad(grid, 1, cutoff, boundary), Pad(grid, 2, cutoff, boundary));

    public bool Fits => Math.Max(Padded.Width, Math.Max(Padded.Height, Padded.Depth)) <= MaxAxisLength;

    /// <summary>
    /// The number of channels to transform. The Gaussian also filters the mask, as the real part of a fourth complex
    /// value.
    /// </summary>
    public int Channels => shape == FilterShape.Gaussian ? Components + 2 : Components;

    /// <summary>
    /// Filters into a new field that is zero outside the mask. The padding along z exists in only one slice at a time.
    /// </summary>
    public TField Apply<TField>(ITiles<TField> tiles, TField logs, TField mask)
        where TField : class, IVolume
    {
        TField planes = tiles.Map(Padded with { Depth = grid.Shape.Depth }, Channels, (z, slice) =>
        {
            CopyCorner(logs[z], slice);
            if (Channels > Components)
                CopyCorner(mask[z], slice.Part(Components, 1));
            FieldFourier.WithinSlice(slice, inverse: false, 1f / Padded.Voxels);
        });
        TField transposed = tiles.TransposeAndFree(planes);
        tiles.ForEach(Padded.Height, y => FilterAlongZ(y, transposed[y]));
        TField filtered = tiles.TransposeAndFree(transposed);
        TField result = tiles.Map(grid.Shape, Components, (z, slice) => Restore(filtered[z], mask[z], slice));
        tiles.Free(filtered);
        return result;
    }

    /// <summary>The padded length of an axis. An axis of one voxel cannot wrap around, and needs no padding.</summary>
    private static int Pad(Grid grid, int axis, double cutoff, FilterBoundary boundary) =>
        boundary == FilterBoundary.Periodic || grid.Shape[axis] == 1
            ? grid.Shape[axis]
            : LineTransform.FastLength(
                (int)Math.Min(grid.Shape[axis] + Math.Ceiling(2 / cutoff / grid.Spacing[axis]), MaxAxisLength + 1)
            );

    /// <summary>Copies the voxels and channels that both slices have in common.</summary>
    private static void CopyCorner(Slice from, Slice to)
    {
        int width = Math.Min(from.Width, to.Width);
        for (int channel = 0; channel < Math.Min(from.Channels, to.Channels); channel++)
        {
            for (int y = 0; y < Math.Min(from.Height, to.Height); y++)
                from.Row(channel, y)[..width].CopyTo(to.Row(channel, y));
        }
    }

    private void FilterAlongZ(int y, Slice slice)
    {
        using var gain = new BorrowedSlice(Padded.Width, Padded.Depth, 1);
        using var pair = new BorrowedSlice(Padded.Width, Padded.Depth, 2);
        double[] alongX = [.. Enumerable.Range(0, Padded.Width).Select(x => SquaredRatio(0, x))];
        for (int z = 0; z < Padded.Depth; z++)
        {
            // r² − 1 keeps its sign when rounded to single precision, so the ideal filter's edge is as exact as in
            // double precision.
            double rest = SquaredRatio(1, y) + SquaredRatio(2, z) - 1;
            Span<float> row = gain.Slice.Row(0, z);
            for (int x = 0; x < row.Length; x++)
                row[x] = (float)(alongX[x] + rest);
        }

        Simd.Run(new Gain(shape, gain.Slice));
        for (int channel = 0; channel < Channels; channel += 2)
        {
            pair.Slice.All.Clear();
            CopyCorner(slice.Part(channel, 2), pair.Slice);
            FieldFourier.AlongColumns(pair.Slice, inverse: false);
            TensorPrimitives.Multiply(pair.Slice[0], gain.Slice[0], pair.Slice[0]);
            TensorPrimitives.Multiply(pair.Slice[1], gain.Slice[0], pair.Slice[1]);
            FieldFourier.AlongColumns(pair.Slice, inverse: true);
            CopyCorner(pair.Slice, slice.Part(channel, 2));
        }
    }

    private void Restore(Slice spectrum, Slice mask, Slice result)
    {
        FieldFourier.WithinSlice(spectrum, inverse: true);
        CopyCorner(spectrum, result);
        if (Channels > Components)
        {
            using var weight = new BorrowedSlice(result.Width, result.Height, 1);
            CopyCorner(spectrum.Part(Components, 1), weight.Slice);
            Planes.Normalise(result, weight.Slice, mask, result);
        }

        Masks.Clear(result, mask);
    }

    /// <summary>Computes (f / cutoff)² at an index along an axis.</summary>
    private double SquaredRatio(int axis, int index) =>
        Math.Pow(Math.Min(index, Padded[axis] - index) / (Padded[axis] * grid.Spacing[axis] * cutoff), 2);

    /// <summary>Converts r² − 1 to the gain.</summary>
    private readonly struct Gain(FilterShape shape, Slice values) : ILaneKernel
    {
        // The tolerance that lets a frequency equal to the cutoff pass despite rounding.
        private const float Rounding = 1e-12f;

        // The lower bound on the Gaussian's exponent. A gain below e⁻⁴⁰ has no effect, but leads to slow subnormal
        // arithmetic.
        private const float MinExponent = -40;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            for (int first = 0; first < values.Stride; first += T.Count)
            {
                T excess = values.Load<T>(0, first);
                T r2 = excess + 1f;
                T r4 = r2 * r2;
                values.Store(
                    0,
                    first,
                    shape switch
                    {
                        FilterShape.Gaussian => LaneMath.Exp(T.Max(-0.693147181f * r2, MinExponent)),
                        FilterShape.Butterworth => 1f / T.MultiplyAdd(r4, r4, 1f),
                        _ => (excess <= Rounding) & 1f,
                    }
                );
            }
        }
    }
}
