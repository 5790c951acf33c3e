using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Rendering.Layers;

/// <summary>The shape and orientation of a tensor, without its size.</summary>
/// <param name="Ratios">The eigenvalues divided by the largest.</param>
/// <param name="Axes">The eigenvectors, in world axes.</param>
internal sealed record Glyph(Vec3 Ratios, Matrix3 Axes, double Fa)
{
    // Westin's shape measures, normalised by the largest eigenvalue. Normalised by the trace, most white matter would
    // count as spherical.
    public double Linear => 1 - Ratios.Y;

    public double Planar => Ratios.Y - Ratios.Z;

    public double Spherical => Ratios.Z;

    /// <summary>
    /// The ellipsoid's longest axis, in cells. Thin ellipsoids may extend beyond their cell, so that round ones do not
    /// dominate.
    /// </summary>
    public double Length => 0.8 + 0.7 * Linear;

    /// <summary>
    /// The principal eigenvector times the linearity, in screen axes: right, down, and towards the viewer.
    /// </summary>
    public Vec3 Arrow(Cut cut) => Linear * (cut.ToScreen * Axes.X);
}

/// <summary>The glyphs of a section of tensors.</summary>
internal sealed class Glyphs(Section tensors)
{
    // The smallest glyph whose shape is recognisable, in pixels.
    private const double MinPixels = 12;

    private readonly Slice maps = tensors
        .Maps(Measure.L1, Measure.L2, Measure.L3, Measure.V1, Measure.V2, Measure.V3, Measure.Fa)
        .Values;

    /// <summary>The glyph of a cell, or null outside the mask and where no eigenvalue is positive.</summary>
    public Glyph? this[int cell]
    {
        get
        {
            Vec3 Three(int first) => new(maps[first][cell], maps[first + 1][cell], maps[first + 2][cell]);
            return maps[0][cell] > 0
                ? new(Three(0) / maps[0][cell], new(Three(3), Three(6), Three(9)), maps[12][cell])
                : null;
        }
    }

    /// <summary>
    /// Lists each glyph in the window with its centre and available width, in mm. Glyphs are subsampled if the voxels
    /// are too small.
    /// </summary>
    public IEnumerable<(Glyph Glyph, Vec3 Centre, double Room)> Placed(double pixelsPerMm)
    {
        Cut cut = tensors.Cut;
        Vec3 cell = tensors.Cut.Cell;
        int across = (int)Math.Ceiling(MinPixels / pixelsPerMm / cell.X);
        int down = (int)Math.Ceiling(MinPixels / pixelsPerMm / cell.Y);
        double room = Math.Min(across * cell.X, down * cell.Y);
        Window reach = cut.Window.Widened(room);
        for (int row = 0; row < cut.Rows; row += down)
        {
            for (int column = 0; column < cut.Columns; column += across)
            {
                var centre = new Vec3((column + 0.5) * cell.X, (row + 0.5) * cell.Y, 0);
                bool seen =
                    centre.X > reach.Left && centre.X < reach.Right && centre.Y > reach.Top && centre.Y < reach.Bottom;
                if (seen && this[row * cut.Columns + column] is { } glyph)
                    yield return (glyph, centre, room);
            }
        }
    }
}
