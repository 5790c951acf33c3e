using DtiCluster.Rendering.Fonts;
using ScottPlot;
using SkiaSharp;

namespace DtiCluster.Rendering.Charts;

/// <summary>
/// A plot in the program's style. Curves take successive palette colours, and a legend appears if any curve has a name.
/// </summary>
internal sealed class Chart : IDisposable
{
    private const int Width = 640;
    private const int Height = 420;
    private const int PixelsPerPoint = 2;

    // Okabe and Ito's palette, whose colours remain distinguishable with colour blindness.
    private static readonly string[] Palette =
    [
        "#0072b2",
        "#d55e00",
        "#009e73",
        "#cc79a7",
        "#e69f00",
        "#56b4e9",
        "#000000",
    ];

    static Chart()
    {
        ScottPlot.Fonts.FontResolvers.Clear();
        ScottPlot.Fonts.FontResolvers.Add(new BuiltInFont());
        ScottPlot.Fonts.Default = Typefaces.Regular.FamilyName;
    }

    public Chart(string title, string xLabel, string yLabel)
    {
        Plot = new Plot { ScaleFactor = PixelsPerPoint };
        Plot.Add.Palette = ScottPlot.Palette.FromColors(Palette);
        Plot.Title(title, 15);
        Plot.XLabel(xLabel, 13);
        Plot.YLabel(yLabel, 13);
        Plot.Axes.Bottom.Label.Bold = Plot.Axes.Left.Label.Bold = false;
        Plot.Axes.Top.FrameLineStyle.Width = Plot.Axes.Right.FrameLineStyle.Width = 0;
        Plot.Legend.Alignment = Alignment.UpperLeft;
        Plot.Legend.ShadowColor = Colors.Transparent;
        Plot.Legend.OutlineColor = Colors.LightGray;
    }

    /// <summary>The underlying plot, for settings that this class does not expose.</summary>
    public Plot Plot { get; }

    public Chart Curve(double[] x, double[] y, string name = "", bool markers = false)
    {
        ScottPlot.Plottables.Scatter curve = Plot.Add.Scatter(x, y);
        curve.LegendText = name;
        curve.LineWidth = 2;
        curve.MarkerSize = markers ? 6 : 0;
        return this;
    }

    public void WritePng(Stream stream) =>
        stream.Write(Plot.GetImageBytes(Width * PixelsPerPoint, Height * PixelsPerPoint, ImageFormat.Png));

    public void Dispose() => Plot.Dispose();

    private sealed class BuiltInFont : IFontResolver
    {
        public SKTypeface CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
            CreateTypeface(fontName, weight >= FontWeight.SemiBold, italic: false);

        public SKTypeface CreateTypeface(string fontName, bool bold, bool italic) =>
            bold ? Typefaces.Bold : Typefaces.Regular;
    }
}
