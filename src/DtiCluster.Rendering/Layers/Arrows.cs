using DtiCluster.Numerics.Geometry;
using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Rendering.Layers;

/// <summary>
/// Draws the in-plane part of each principal eigenvector as a blue segment. There is no arrowhead, since the vector has
/// no sign.
/// </summary>
internal sealed class Arrows(Glyphs glyphs) : ILayer
{
    // The longest segment, in cells. Segments in white matter, whose linearity is about 0.7, then just meet.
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
