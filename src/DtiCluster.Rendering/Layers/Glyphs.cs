using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Rendering.Layers;

/// <summary>A tensor's form without its size.</summary>
/// <param name="Ratios">The eigenvalues over the largest.</param>
/// <param name="Axes">The eigenvectors, in world axes.</param>
internal sealed record Glyph(Vec3 Ratios, Matrix3 Axes, double Fa)
{
    // Westin's shape measures over the largest eigenvalue. Over the trace, even most white matter would count as
    // spherical.
    public double Linear => 1 - Ratios.Y;

    public double Planar => Ratios.Y - Ratios.Z;

    public double Spherical => Ratios.Z;

    /// <summary>
    /// An ellipsoid's longest axis, in cells. Thin ones may reach past their own, or the round ones would drown them.
    /// </summary>
    public double Length => 0.8 + 0.7 * Linear;

    /// <summary>The first eigenvector times the linearity: to the right, down, and towards the eye.</summary>
    public Vec3 Arrow(Cut cut) => Linear * (cut.ToScreen * Axes.X);
}

/// <summary>The glyphs of a section of tensors.</summary>
internal sealed class Glyphs(Section tensors)
{
    // In fewer pixels a glyph's shape cannot be made out.
    private const double LeastPixels = 12;

    private readonly Slice maps = tensors
        .Maps(Measure.L1, Measure.L2, Measure.L3, Measure.V1, Measure.V2, Measure.V3, Measure.Fa)
        .Values;

    /// <summary>Null outside the mask, and where no eigenvalue is positive.</summary>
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
    /// Each glyph in the window with its centre and the width that it may take, in mm. Where voxels are too small, some
    /// are left out.
    /// </summary>
    public IEnumerable<(Glyph Glyph, Vec3 Centre, double Room)> Placed(double pixelsPerMm)
    {
        Cut cut = tensors.Cut;
        Vec3 cell = tensors.Cut.Cell;
        int across = (int)Math.Ceiling(LeastPixels / pixelsPerMm / cell.X);
        int down = (int)Math.Ceiling(LeastPixels / pixelsPerMm / cell.Y);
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
