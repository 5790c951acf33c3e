using DtiCluster.Numerics.Geometry;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Rendering.Layers;

/// <summary>
/// Draws a shaded ellipsoid for each tensor, with axes proportional to its eigenvalues, by casting one ray per pixel.
/// </summary>
internal sealed class Ellipsoids(Glyphs glyphs, bool byDirection) : ILayer
{
    private const double SphereOpacity = 0.6;
    private const double ThinnestAxis = 0.12;
    private const double Oversampling = 2;

    private static readonly Vec3 Blue = new(0.2, 0.5, 1);
    private static readonly Vec3 Yellow = new(1, 0.84, 0.1);
    private static readonly Vec3 Grey = new(0.55, 0.55, 0.55);

    public static ColourKey ShapeKey =>
        new(
            "Axes in the ratio of the eigenvalues; size has no meaning",
            (Palettes.Rgb(Blue), "Linear"),
            (Palettes.Rgb(Yellow), "Planar"),
            (Palettes.Rgb(SphereOpacity * Yellow), "Spherical (translucent)")
        );

    public void Draw(SKCanvas canvas, Cut cut, double pixelsPerMm)
    {
        double perMm = Oversampling * pixelsPerMm;
        var pixels = Pixels.Over(cut.Window, perMm);
        foreach ((Glyph glyph, Vec3 centre, double room) in glyphs.Placed(pixelsPerMm))
            Cast(
                pixels,
                glyph,
                cut,
                perMm * (centre - new Vec3(cut.Window.Left, cut.Window.Top, 0)),
                perMm * room * glyph.Length / 2
            );
        pixels.Draw(canvas, cut.Window, perMm);
    }

    private void Cast(Pixels pixels, Glyph glyph, Cut cut, Vec3 centre, double radius)
    {
        // The surface is pᵀ Q p = 1, with normal Q p. Intersecting it with a ray along z gives a quadratic equation.
        double Term(double ratio) => Math.Pow(radius * Math.Max(ratio, ThinnestAxis), -2);
        Matrix3 axes = cut.ToScreen * glyph.Axes;
        Matrix3 q = axes * Matrix3.Diagonal(Term(1), Term(glyph.Ratios.Y), Term(glyph.Ratios.Z)) * axes.Transposed;
        (Vec3 colour, double opacity) = LookOf(glyph);
        for (int y = Math.Max(0, (int)(centre.Y - radius)); y < Math.Min(pixels.Height, centre.Y + radius); y++)
        {
            for (int x = Math.Max(0, (int)(centre.X - radius)); x < Math.Min(pixels.Width, centre.X + radius); x++)
            {
                var flat = new Vec3(x + 0.5 - centre.X, y + 0.5 - centre.Y, 0);
                Vec3 slope = q * flat;
                double discriminant = slope.Z * slope.Z - q.Z.Z * (flat.Dot(slope) - 1);
                if (discriminant <= 0)
                    continue;
                Vec3 lit = Lighting.Shade(colour, (slope + (Math.Sqrt(discriminant) - slope.Z) / q.Z.Z * q.Z).Unit);
                lit = new(Math.Min(lit.X, 1), Math.Min(lit.Y, 1), Math.Min(lit.Z, 1));
                pixels.Colours[y * pixels.Width + x] = Palettes.Rgb(opacity * lit).WithAlpha(Palettes.Level(opacity));
            }
        }
    }

    private (Vec3 Colour, double Opacity) LookOf(Glyph glyph)
    {
        if (byDirection)
            return (Grey + Math.Min(1, 2 * glyph.Fa) * (Palettes.OfDirection(glyph.Axes.X) - Grey), 1);
        if (glyph.Linear >= Math.Max(glyph.Planar, glyph.Spherical))
            return (Blue, 1);
        return (Yellow, glyph.Planar >= glyph.Spherical ? 1 : SphereOpacity);
    }
}
