using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Rendering.Layers;

/// <summary>A colour for each cell of the cut.</summary>
internal sealed record Raster(Func<int, SKColor> ColourOf) : ILayer
{
    /// <summary>Whether colours are interpolated between voxel centres.</summary>
    public bool Smooth { get; init; } = true;

    public static Raster Of(Section section, ColourBar bar) => Masked(section, cell => bar[section.Values[0][cell]]);

    public static Raster OfChannels(Section section, (double Low, double High)[] ranges)
    {
        byte Level(int channel, int cell) =>
            Palettes.Level(
                (section.Values[channel][cell] - ranges[channel].Low) / (ranges[channel].High - ranges[channel].Low)
            );
        return Masked(section, cell => new(Level(0, cell), Level(1, cell), Level(2, cell)));
    }

    public void Draw(SKCanvas canvas, Cut cut, double pixelsPerMm)
    {
        var pixels = new Pixels(cut.Columns, cut.Rows, new SKColor[cut.Columns * cut.Rows]);
        for (int cell = 0; cell < pixels.Colours.Length; cell++)
            pixels.Colours[cell] = ColourOf(cell);
        pixels.Draw(canvas, SKRect.Create((float)(cut.Columns * cut.Cell.X), (float)(cut.Rows * cut.Cell.Y)), Smooth);
    }

    private static Raster Masked(Section section, Func<int, SKColor> inside) =>
        new(cell => section.Mask[0][cell] > 0 ? inside(cell) : default);
}
