using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// Computes the coefficients of a <see cref="Spline"/> from a volume with a separable filter. Filtering within slices
/// and across slices are separate operations, which may be applied in either order.
/// </summary>
internal sealed record SplineFilter(Shape Source, LineFilter X, LineFilter Y, LineFilter Z)
{
    /// <summary>The spline's shape, without its border.</summary>
    public Shape Shape => new(X.Kept(Source.Width), Y.Kept(Source.Height), Z.Kept(Source.Depth));

    public Vec3 Steps => new(X.Step, Y.Step, Z.Step);

    /// <summary>The filter whose spline passes through every voxel.</summary>
    public static SplineFilter Interpolating(Shape shape) =>
        new(shape, LineFilter.Interpolating, LineFilter.Interpolating, LineFilter.Interpolating);

    /// <summary>Filters a volume that this worker holds whole.</summary>
    public Spline Apply(IVolume volume, Slice storage)
    {
        var spline = new Spline(Shape, storage);
        using var across = new BorrowedSlice(Source.Width, Source.Height, 1);
        for (int z = -Spline.Before; z < Shape.Depth + Spline.After; z++)
        {
            Across(volume, 0, z, across.Slice[0]);
            Within(across.Slice[0], spline.Plane(z));
        }

        return spline;
    }

    /// <summary>Filters across the slices to give plane z of the spline, which may lie in its border.</summary>
    public void Across(IVolume volume, int channel, int z, Span<float> result)
    {
        result.Clear();
        for (int tap = 0; tap < Z.Weights.Length; tap++)
            Planes.AddScaled(volume[Z.Source(z, tap, Source.Depth)][channel], Z.Weights[tap], result);
    }

    /// <summary>Filters one plane along y and x. The result includes the spline's border.</summary>
    public void Within(ReadOnlySpan<float> plane, Span<float> result)
    {
        int width = Source.Width;
        int columns = Spline.Padded(Shape).Width;
        int smoothed = (columns - 1) * X.Step + 1;
        int margin = X.Radius + Spline.Before * X.Step;
        Span<float> line = stackalloc float[smoothed + 2 * X.Radius];
        Span<float> filtered = stackalloc float[smoothed];
        Span<int> rows = stackalloc int[Y.Weights.Length];
        int[] shifts = [.. Enumerable.Range(0, X.Weights.Length)];
        (int To, int From)[] mirrored =
        [
            .. from position in Enumerable.Range(0, line.Length)
            where position < margin || position >= margin + width
            select (position, margin + LineFilter.Mirror(position - margin, width)),
        ];
        for (int row = 0; row < result.Length / columns; row++)
        {
            for (int tap = 0; tap < rows.Length; tap++)
                rows[tap] = width * Y.Source(row - Spline.Before, tap, Source.Height);
            Y.Combine(plane, rows, line.Slice(margin, width));
            foreach ((int to, int from) in mirrored)
                line[to] = line[from];

            Span<float> kept = result.Slice(row * columns, columns);
            X.Combine(line, shifts, X.Step == 1 ? kept : filtered);
            for (int column = 0; X.Step > 1 && column < kept.Length; column++)
                kept[column] = filtered[column * X.Step];
        }
    }
}
