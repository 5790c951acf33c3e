using DtiCluster.Numerics.Geometry;
using SkiaSharp;

namespace DtiCluster.Rendering.Colours;

/// <summary>Colours for values, in 256 levels from low to high, and for directions.</summary>
internal static class Palettes
{
    public const int Levels = 256;

    public static SKColor[] Grey { get; } = Blend(SKColors.Black, SKColors.White);

    /// <summary>Dark greys, for an anatomical background.</summary>
    public static SKColor[] Dim { get; } = Blend(new(16, 16, 16), new(72, 72, 72));

    public static SKColor[] Heat { get; } = Blend(new(200, 30, 30), new(255, 150, 0), new(255, 250, 160));

    /// <summary>
    /// A palette for signed values over anatomy: blue below 0 and red above, brighter with increasing magnitude.
    /// </summary>
    public static SKColor[] ColdAndHeat { get; } =
    [
        .. Blend(new(190, 250, 255), new(0, 170, 255), new(30, 70, 230))
            .Chunk(2)
            .Concat(Heat.Chunk(2))
            .Select(pair => pair[0]),
    ];

    /// <summary>A palette with the hues of <see cref="ColdAndHeat"/> that is dark at 0.</summary>
    public static SKColor[] Diverging { get; } =
        Blend(new(190, 250, 255), new(30, 110, 235), new(36, 36, 40), new(215, 60, 30), new(255, 250, 160));

    public static SKColor[] GreenToRed { get; } = Blend(new(120, 200, 120), new(255, 235, 90), new(225, 40, 30));

    public static SKColor[] Inferno { get; } = Sample(new ScottPlot.Colormaps.Inferno());

    public static SKColor[] Viridis { get; } = Sample(new ScottPlot.Colormaps.Viridis());

    /// <summary>Converts red, green and blue components from 0 to 1 to a colour.</summary>
    public static SKColor Rgb(Vec3 colour) => new(Level(colour.X), Level(colour.Y), Level(colour.Z));

    /// <summary>
    /// The colour of a direction: red for left–right, green for anterior–posterior and blue for superior–inferior. A
    /// little added white keeps blue visible on black.
    /// </summary>
    public static Vec3 OfDirection(Vec3 unit) =>
        0.88 * new Vec3(Math.Abs(unit.X), Math.Abs(unit.Y), Math.Abs(unit.Z)) + new Vec3(0.12, 0.12, 0.12);

    /// <summary>Converts a fraction to a palette index. NaN is treated as 0.</summary>
    public static byte Level(double fraction) =>
        fraction > 0 ? (byte)(Math.Min(fraction, 1) * (Levels - 1) + 0.5) : (byte)0;

    private static SKColor[] Sample(ScottPlot.IColormap map) => Table(fraction => new(map.GetColor(fraction).ARGB));

    private static SKColor[] Blend(params SKColor[] stops) =>
        Table(fraction =>
        {
            int before = Math.Min((int)(fraction * (stops.Length - 1)), stops.Length - 2);
            SKColor a = stops[before];
            SKColor b = stops[before + 1];
            double t = fraction * (stops.Length - 1) - before;
            return Rgb(((1 - t) * new Vec3(a.Red, a.Green, a.Blue) + t * new Vec3(b.Red, b.Green, b.Blue)) / 255);
        });

    private static SKColor[] Table(Func<double, SKColor> colourAt)
    {
        var table = new SKColor[Levels];
        for (int level = 0; level < Levels; level++)
            table[level] = colourAt(level / (Levels - 1.0));
        return table;
    }
}
