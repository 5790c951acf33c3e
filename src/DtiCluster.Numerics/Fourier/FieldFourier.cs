using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// The complex Fourier transform of tiled fields. Each pair of channels holds the real and imaginary parts of one
/// value.
/// </summary>
internal static class FieldFourier
{
    /// <summary>Transforms each slice in place, along x and y.</summary>
    public static void WithinSlices<TField>(
        this ITiles<TField> tiles,
        TField field,
        bool inverse = false,
        float scale = 1
    )
        where TField : class, IVolume => tiles.ForEach(field.Shape.Depth, z => WithinSlice(field[z], inverse, scale));

    /// <summary>Transforms along all three axes and frees the field. The result has y and z swapped.</summary>
    public static TField ToTransposedSpectrum<TField>(
        this ITiles<TField> tiles,
        TField field,
        bool inverse = false,
        float scale = 1
    )
        where TField : class, IVolume
    {
        tiles.WithinSlices(field, inverse, scale);
        TField transposed = tiles.TransposeAndFree(field);
        tiles.ForEach(transposed.Shape.Depth, y => AlongColumns(transposed[y], inverse));
        return transposed;
    }

    /// <summary>Swaps y and z, and frees the field.</summary>
    public static TField TransposeAndFree<TField>(this ITiles<TField> tiles, TField field)
        where TField : class, IVolume
    {
        TField transposed = tiles.Transpose(field);
        tiles.Free(field);
        return transposed;
    }

    public static void WithinSlice(Slice slice, bool inverse, float scale = 1)
    {
        for (int pair = 0, swap = inverse ? 1 : 0; pair < slice.Channels; pair += 2)
            Fft.Forward(slice[pair + swap], slice[pair + 1 - swap], new Shape(slice.Width, slice.Height, 1), scale);
    }

    public static void AlongColumns(Slice slice, bool inverse)
    {
        for (int pair = 0, swap = inverse ? 1 : 0; pair < slice.Channels; pair += 2)
            Fft.AlongColumns(slice[pair + swap], slice[pair + 1 - swap], slice.Width);
    }
}
