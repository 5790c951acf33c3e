using DtiCluster.Numerics.Geometry;
using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Rendering.Layers;

/// <summary>
/// A blue segment for the part of each first eigenvector that lies in the plane. It has no head, since the vector has
/// no sign.
/// </summary>
internal sealed class Arrows(Glyphs glyphs) : ILayer
{
    // In cells. Segments of white matter, whose linearity is about 0.7, then just meet.
    private const double Longest = 1.4;
    private const double Thickness = 0.16;

    public void Draw(SKCanvas canvas, Cut cut, double pixelsPerMm)
    {
        using var paint = new SKPaint { Color = new(10, 30, 200), IsAntialias = true };
        foreach ((Glyph glyph, Vec3 centre, double room) in glyphs.Placed(pixelsPerMm))
        {
            Vec3 half = Longest * room / 2 * glyph.Arrow(cut);
            Vec3 from = centre - half;
            Vec3 to = centre + half;
            paint.StrokeWidth = (float)(Thickness * room);
            canvas.DrawLine((float)from.X, (float)from.Y, (float)to.X, (float)to.Y, paint);
        }
    }
}
