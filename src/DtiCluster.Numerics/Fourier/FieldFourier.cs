using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Fourier;

/// <summary>
/// The complex Fourier transform of tiled fields. Each two channels are the real and imaginary part of one number.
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

    /// <summary>
    /// Transforms along all three axes. It frees the field, and the result stands with y and z swapped.
    /// </summary>
    public static TField ToTransposedSpectrum<TField>(
        this ITiles<TField> tiles,
        TField field,
        bool inverse = false,
        float scale = 1
    )
        where TField : class, IVolume
    {
        tiles.WithinSlices(field, inverse, scale);
        TField turned = tiles.Turn(field);
        tiles.ForEach(turned.Shape.Depth, y => AlongColumns(turned[y], inverse));
        return turned;
    }

    /// <summary>Swaps y and z, and frees the field.</summary>
    public static TField Turn<TField>(this ITiles<TField> tiles, TField field)
        where TField : class, IVolume
    {
        TField turned = tiles.Transpose(field);
        tiles.Free(field);
        return turned;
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
