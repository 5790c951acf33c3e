using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Fonts;
using SkiaSharp;

namespace DtiCluster.Rendering.Figures;

/// <summary>Curves with a value for each volume, NaN where there is none.</summary>
internal sealed record Strip(string Title, params (string Name, double[] Values)[] Curves);

/// <summary>A carpet plot: the ratio of signal to prediction by volume and slice, and the slices to mark.</summary>
internal sealed record Carpet(double[][] Ratios, string Marked, (int Volume, int Slice)[] Marks);

/// <summary>Draws strips of curves above a carpet plot, with a common axis of volumes.</summary>
internal sealed class Timeline
{
    private const float Width = 1240;
    private const float Left = 64;
    private const float Right = Width - 24;
    private const float Heading = 34;
    private const float StripHeight = 96;
    private const float CarpetHeight = 260;
    private const float Gap = 12;
    private const float AxisHeight = 44;

    // The minimum range of a strip, so that negligible motion is not magnified.
    private const double MinSpan = 1;

    private static readonly SKColor Rule = new(60, 64, 72);
    private static readonly SKColor Mark = new(255, 80, 255);
    private static readonly SKColor[] Colours = [new(255, 110, 90), new(90, 215, 120), new(110, 165, 255)];
    private static readonly ColourBar Percent = new(Palettes.Diverging, -30, 30, "% above the prediction");

    private readonly Pen pen;
    private readonly int volumes;
    private float top;

    private Timeline(Pen pen, int volumes)
    {
        this.pen = pen;
        this.volumes = volumes;
    }

    public static void Write(Stream jpeg, IReadOnlyList<Strip> strips, Carpet carpet)
    {
        float height =
            strips.Count * (Heading + StripHeight + Gap) + Heading + CarpetHeight + AxisHeight + ILegend.Height;
        Figure.WriteDrawing(jpeg, Width, height, pen =>
        {
            var timeline = new Timeline(pen, carpet.Ratios.Length);
            foreach (Strip strip in strips)
                timeline.Draw(strip);
            timeline.Draw(carpet);
        });
    }

    private float X(double volume) => Left + (float)((volume + 0.5) / volumes) * (Right - Left);

    /// <summary>Draws a title and a key, and returns the area below them.</summary>
    private SKRect Begin(string title, float height, IEnumerable<(string Name, SKColor Colour)> key)
    {
        pen.Title(title, Width / 2, top + Heading / 2 + 2, Width / 2);
        float x = Right;
        foreach ((string name, SKColor colour) in key.Reverse())
        {
            pen.Label(name, x, top + Heading / 2 + 2, SKTextAlign.Right);
            x -= pen.WidthOf(name) + 16;
            pen.Box(SKRect.Create(x, top + Heading / 2 - 3, 10, 10), colour);
            x -= 16;
        }

        var area = new SKRect(Left, top + Heading, Right, top + Heading + height);
        top = area.Bottom + Gap;
        return area;
    }

    private void Draw(Strip strip)
    {
        SKRect area = Begin(strip.Title, StripHeight, strip.Curves.Select((curve, i) => (curve.Name, Colours[i])));
        double[] all = [0, .. strip.Curves.SelectMany(curve => curve.Values).Where(double.IsFinite)];
        double step = ColourBar.RoundStep(Math.Max(all.Max() - all.Min(), MinSpan) / 3);
        double low = Math.Floor(all.Min() / step) * step;
        double high = Math.Max(Math.Ceiling(all.Max() / step) * step, low + MinSpan);
        float Y(double value) => area.Bottom - (float)((value - low) / (high - low)) * area.Height;
        for (double tick = low; tick < high + step / 2; tick += step)
        {
            pen.Box(SKRect.Create(Left, Y(tick) - 0.5f, area.Width, 1), Rule);
            pen.Label($"{Math.Round(tick, 3) + 0:G4}", Left - 8, Y(tick), SKTextAlign.Right);
        }

        using var paint = new SKPaint
        {
            IsAntialias = true,
            StrokeWidth = 2,
            StrokeCap = SKStrokeCap.Round,
        };
        foreach ((int curve, (_, double[] values)) in strip.Curves.Index())
        {
            paint.Color = Colours[curve];
            SKPoint[] points =
            [
                .. values
                    .Index()
                    .Where(at => double.IsFinite(at.Item))
                    .Select(at => new SKPoint(X(at.Index), Y(at.Item))),
            ];
            pen.Canvas.DrawPoints(SKPointMode.Polygon, points, paint);
        }
    }

    private void Draw(Carpet carpet)
    {
        SKRect area = Begin("Residuals by slice and volume", CarpetHeight, [(carpet.Marked, Mark)]);
        int slices = carpet.Ratios[0].Length;
        var pixels = new Pixels(volumes, slices, new SKColor[volumes * slices]);
        for (int cell = 0; cell < pixels.Colours.Length; cell++)
        {
            double ratio = carpet.Ratios[cell % volumes][slices - 1 - cell / volumes];
            pixels.Colours[cell] = double.IsFinite(ratio) ? Percent[100 * (ratio - 1)] : SKColors.Black;
        }

        pixels.Draw(pen.Canvas, area, smooth: false);
        float Y(double slice) => area.Bottom - (float)((slice + 0.5) / slices) * area.Height;
        using var frame = new SKPaint
        {
            Color = Mark,
            IsStroke = true,
            StrokeWidth = 1.5f,
            IsAntialias = true,
        };
        foreach ((int volume, int slice) in carpet.Marks)
            pen.Canvas.DrawRect(new SKRect(X(volume - 0.5), Y(slice + 0.5), X(volume + 0.5), Y(slice - 0.5)), frame);

        foreach (int slice in Ticks(slices, 6))
            pen.Label($"{slice}", Left - 8, Y(slice), SKTextAlign.Right);
        foreach (int volume in Ticks(volumes, 20))
            pen.Label($"{volume}", X(volume), area.Bottom + 12);
        pen.Label("Slice", Left - 8, area.Top - Heading / 2, SKTextAlign.Right);
        pen.Label("Volume. Black: too little brain, or nothing to compare with.", Width / 2, area.Bottom + 32);
        Percent.Draw(pen, Width / 2, area.Bottom + AxisHeight);
    }

    private static IEnumerable<int> Ticks(int count, int max)
    {
        int step = (int)ColourBar.RoundStep(Math.Max((double)count / max, 1));
        return Enumerable.Range(0, count).Where(index => index % step == 0);
    }
}
