using System.Numerics.Tensors;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// A low-pass of log six-vectors, with its cutoff in cycles per mm. Its gain is real and even in f, so the biquaternion
/// transform about any axis gives what the complex transform of each component gives.
/// </summary>
internal sealed class LowPass(Grid grid, double cutoff, FilterShape shape, FilterBoundary boundary)
{
    /// <summary>The longest padded axis. Only a cutoff far below the field's lowest frequency asks for more.</summary>
    public const int LongestAxis = 8192;

    private const int Components = 6;

    /// <summary>The size of the transform.</summary>
    public Shape Padded { get; } =
        new(Pad(grid, 0, cutoff, boundary), Pad(grid, 1, cutoff, boundary), Pad(grid, 2, cutoff, boundary));

    public bool Fits => Math.Max(Padded.Width, Math.Max(Padded.Height, Padded.Depth)) <= LongestAxis;

    /// <summary>The Gaussian filters the mask too, as the real part of a fourth number.</summary>
    public int Channels => shape == FilterShape.Gaussian ? Components + 2 : Components;

    /// <summary>
    /// A new field, zero outside the mask. The padding along z is never stored: it exists in one slice at a time.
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
        TField turned = tiles.Turn(planes);
        tiles.ForEach(Padded.Height, y => FilterAlongZ(y, turned[y]));
        TField filtered = tiles.Turn(turned);
        TField result = tiles.Map(grid.Shape, Components, (z, slice) => Restore(filtered[z], mask[z], slice));
        tiles.Free(filtered);
        return result;
    }

    /// <summary>An axis of one voxel has nothing that could wrap around.</summary>
    private static int Pad(Grid grid, int axis, double cutoff, FilterBoundary boundary) =>
        boundary == FilterBoundary.Periodic || grid.Shape[axis] == 1
            ? grid.Shape[axis]
            : LineTransform.FastLength(
                (int)Math.Min(grid.Shape[axis] + Math.Ceiling(2 / cutoff / grid.Spacing[axis]), LongestAxis + 1)
            );

    /// <summary>Copies as much as both slices have of each axis and of the channels.</summary>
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
            // r² − 1 keeps its sign in single precision, so the ideal filter's edge is where double precision puts it.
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

    /// <summary>(f / cutoff)² at that index of an axis.</summary>
    private double SquaredRatio(int axis, int index) =>
        Math.Pow(Math.Min(index, Padded[axis] - index) / (Padded[axis] * grid.Spacing[axis] * cutoff), 2);

    /// <summary>Turns r² − 1 into the gain.</summary>
    private readonly struct Gain(FilterShape shape, Slice values) : ILaneKernel
    {
        // A frequency that equals the cutoff passes, however its last digit was rounded.
        private const float Rounding = 1e-12f;

        // A gain below e⁻⁴⁰ changes nothing, but the subnormal products that it leads to are slow.
        private const float Faintest = -40;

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
                        FilterShape.Gaussian => LaneMath.Exp(T.Max(-0.693147181f * r2, Faintest)),
                        FilterShape.Butterworth => 1f / T.MultiplyAdd(r4, r4, 1f),
                        _ => (excess <= Rounding) & 1f,
                    }
                );
            }
        }
    }
}
