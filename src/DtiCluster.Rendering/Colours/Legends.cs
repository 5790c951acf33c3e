using System.Globalization;
using DtiCluster.Rendering.Fonts;
using SkiaSharp;

namespace DtiCluster.Rendering.Colours;

/// <summary>The legend below a column, which explains its colours.</summary>
internal interface ILegend
{
    const float Height = 62;

    void Draw(Pen pen, float middle, float top);
}

/// <summary>Colours for a range of values, and the bar that shows them.</summary>
/// <param name="Units">The units as a sidecar states them, such as mm^2/s.</param>
internal sealed record ColourBar(SKColor[] Palette, double Low, double High, string Units) : ILegend
{
    private const float Width = 220;
    private const float Thickness = 10;

    /// <summary>Creates a bar that covers a range and ends on round numbers. An empty range is widened.</summary>
    public static ColourBar Covering(SKColor[] palette, (double Low, double High) range, string units)
    {
        (double low, double high) = range;
        if (high - low <= 1e-4 * Math.Abs(high))
            (low, high) = high == 0 ? (0, 1) : (Math.Min(0, 2 * high), Math.Max(0, 2 * high));
        double step = RoundStep((high - low) / 20);
        return new(palette, Math.Floor(low / step) * step, Math.Ceiling(high / step) * step, units);
    }

    /// <summary>Rounds up to 1, 2 or 5 times a power of ten.</summary>
    public static double RoundStep(double minimum)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(minimum)));
        return power
            * (minimum / power) switch
            {
                < 1.001 => 1,
                < 2.001 => 2,
                < 5.001 => 5,
                _ => 10,
            };
    }

    public SKColor this[double value] => Palette[Palettes.Level((value - Low) / (High - Low))];

    public void Draw(Pen pen, float middle, float top)
    {
        var bar = SKRect.Create(middle - Width / 2, top + 6, Width, Thickness);
        new Pixels(Palette.Length, 1, Palette).Draw(pen.Canvas, bar, smooth: true);

        double size = Math.Max(Math.Abs(Low), Math.Abs(High));
        double step = RoundStep((High - Low) / 5);
        int exponent = size is >= 0.05 and < 10_000 ? 0 : 3 * (int)Math.Floor(Math.Log10(2 * size) / 3);
        for (double tick = Math.Ceiling(Low / step - 1e-6); tick <= High / step + 1e-6; tick++)
        {
            float x = bar.Left + (float)((tick * step - Low) / (High - Low)) * Width;
            pen.Box(SKRect.Create(x - 0.5f, bar.Bottom, 1, 4));
            pen.Label(
                (0 + tick * step / Math.Pow(10, exponent))
                    .ToString("G6", CultureInfo.InvariantCulture)
                    .Replace('-', '−'),
                x,
                bar.Bottom + 14
            );
        }

        pen.Label(Raised(exponent == 0 ? Units : $"× 10^{exponent} {Units}".TrimEnd()), middle, bar.Bottom + 33);
    }

    /// <summary>Converts exponents to superscripts, such as ^-3 to ⁻³.</summary>
    private static string Raised(string text)
    {
        const string Plain = "-0123456789";
        const string High = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹";
        return string.Concat(
            text.Split('^')
                .Select(
                    (part, index) =>
                    {
                        int digits = index == 0 ? 0 : part.TakeWhile(Plain.Contains).Count();
                        return string.Concat(
                                part[..digits].Select(c => High[Plain.IndexOf(c, StringComparison.Ordinal)])
                            ) + part[digits..];
                    }
                )
        );
    }
}

/// <summary>Named colours in a row, with a note below them.</summary>
internal sealed record ColourKey(string Note, params (SKColor Colour, string Name)[] Entries) : ILegend
{
    private const float Swatch = 11;
    private const float AfterSwatch = 5;
    private const float Gap = 14;

    public static ColourKey Channels(string note, string red, string green, string blue) =>
        new(note, (new(255, 40, 40), red), (new(40, 220, 40), green), (new(60, 80, 255), blue));

    public static ColourKey Directions(string note) => Channels(note, "L–R", "A–P", "S–I");

    public void Draw(Pen pen, float middle, float top)
    {
        float x = middle - (Entries.Sum(entry => Swatch + AfterSwatch + pen.WidthOf(entry.Name) + Gap) - Gap) / 2;
        float y = top + 11;
        foreach ((SKColor colour, string name) in Entries)
        {
            pen.Box(SKRect.Create(x, y - Swatch / 2, Swatch, Swatch), colour);
            pen.Label(name, x + Swatch + AfterSwatch, y, SKTextAlign.Left);
            x += Swatch + AfterSwatch + pen.WidthOf(name) + Gap;
        }

        pen.Label(Note, middle, y + 22);
    }
}
