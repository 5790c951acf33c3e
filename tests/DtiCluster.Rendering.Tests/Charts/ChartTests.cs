using DtiCluster.Rendering.Charts;
using SkiaSharp;

namespace DtiCluster.Rendering.Tests.Charts;

public sealed class ChartTests
{
    [Fact]
    public void A_chart_draws_its_title_in_the_built_in_font()
    {
        Assert.NotEqual(Draw("Energy lost"), Draw("Energy kept"));
        Assert.StartsWith("Inter", ScottPlot.Fonts.GetTypeface("any name", bold: false, italic: false).FamilyName);
        Assert.Equal(1280, SKBitmap.DecodeBounds(Draw("")).Width);
    }

    private static byte[] Draw(string title)
    {
        using var chart = new Chart(title, "Fraction dropped", "Error (mm²/s)");
        using var png = new MemoryStream();
        chart.Curve([0, 1, 2], [0, 1, 4], "real", markers: true).Curve([0, 1, 2], [0, 2, 5], "complex").WritePng(png);
        return png.ToArray();
    }
}
