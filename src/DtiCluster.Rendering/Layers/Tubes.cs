using System.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Rendering.Layers;

/// <summary>Draws streamlines as thin shaded tubes coloured by direction, with a depth buffer.</summary>
internal sealed class Tubes(Tractogram tractogram, double reach) : ILayer
{
    private const double Oversampling = 2;

    // The tube radius, in oversampled pixels.
    private const int Radius = 3;

    public void Draw(SKCanvas canvas, Cut cut, double pixelsPerMm)
    {
        double perMm = Oversampling * pixelsPerMm;
        var pixels = Pixels.Over(cut.Window, perMm);
        float[] nearest = new float[pixels.Colours.Length];
        Array.Fill(nearest, float.MinValue);
        var corner = new Vec3(cut.Window.Left, cut.Window.Top, 0);
        foreach (ReadOnlyMemory<Vector3> points in tractogram.Lines)
        {
            Vec3[] line = Array.ConvertAll(points.ToArray(), point => new Vec3(point.X, point.Y, point.Z));
            for (int i = 1; i < line.Length; i++)
            {
                Vec3 from = cut.Project(line[i - 1]) - corner;
                Vec3 to = cut.Project(line[i]) - corner;
                if (Math.Abs(from.Z + to.Z) / 2 <= reach)
                    Segment(
                        pixels,
                        nearest,
                        perMm * from,
                        perMm * to,
                        Palettes.OfDirection((line[i] - line[i - 1]).Unit)
                    );
            }
        }

        pixels.Draw(canvas, cut.Window, perMm);
    }

    /// <summary>
    /// Steps along the segment's longer screen axis, and paints the tube's cross-section at each pixel.
    /// </summary>
    private static void Segment(Pixels pixels, float[] nearest, Vec3 from, Vec3 to, Vec3 colour)
    {
        Vec3 run = to - from;
        Vec3 side = new Vec3(-run.Y, run.X, 0).Unit;
        Vec3 front = run.Unit.Cross(side);
        bool steep = Math.Abs(run.Y) > Math.Abs(run.X);
        (int along, int across) = steep ? (1, 0) : (0, 1);
        if (run[along] == 0)
            return;

        Span<SKColor> shades = stackalloc SKColor[2 * Radius + 1];
        for (int i = 0; i < shades.Length; i++)
        {
            double offset = (i - Radius) / (Radius + 0.5);
            shades[i] = Palettes.Rgb(Lighting.Shade(colour, offset * side + Math.Sqrt(1 - offset * offset) * front));
        }

        (int length, int breadth) = steep ? (pixels.Height, pixels.Width) : (pixels.Width, pixels.Height);
        double lean = side[across];
        double half = Radius / Math.Abs(lean);
        for (
            int u = (int)Math.Max(0, Math.Min(from[along], to[along]));
            u < Math.Min(length, Math.Max(from[along], to[along]));
            u++
        )
        {
            Vec3 axis = from + Math.Clamp((u + 0.5 - from[along]) / run[along], 0, 1) * run;
            double middle = axis[across];
            for (int v = (int)Math.Max(0, middle - half + 0.5); v < Math.Min(breadth, middle + half - 0.5); v++)
            {
                int pixel = steep ? u * pixels.Width + v : v * pixels.Width + u;
                double offset = (v + 0.5 - middle) * lean;
                float depth = (float)(axis.Z - Math.Abs(offset));
                if (depth > nearest[pixel])
                {
                    nearest[pixel] = depth;
                    pixels.Colours[pixel] = shades[Math.Clamp((int)(offset + Radius + 0.5), 0, 2 * Radius)];
                }
            }
        }
    }
}
