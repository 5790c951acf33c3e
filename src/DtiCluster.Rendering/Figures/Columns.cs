using DtiCluster.Numerics;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Layers;
using DtiCluster.Rendering.Sections;
using SkiaSharp;

namespace DtiCluster.Rendering.Figures;

/// <summary>Builds each kind of picture as a column of a figure.</summary>
internal static class Columns
{
    // The FA that is shown at full brightness. Few voxels exceed it, so a scale up to 1 would leave most white matter
    // dark.
    private const double FullFa = 0.7;

    public static ColourBar ZeroToOne => new(Palettes.Grey, 0, 1, "");

    public static Column Map(string title, Section[] values, ColourBar bar) =>
        Each(title, bar, values, section => [Raster.Of(section, bar)]);

    /// <summary>The outline of the mask over an image, which is also shown outside the mask.</summary>
    public static Column Mask(string title, Section[] image, double? brightest = null)
    {
        var bar = new ColourBar(Palettes.Grey, 0, Math.Max(brightest ?? Section.Range(image).High, float.Epsilon), "");
        var key = new ColourKey("", (Outline.Colour, "Edge of the mask"));
        return Each(title, key, image, section =>
            [new Raster(cell => bar[section.Values[0][cell]]), new Outline(section.Mask)]
        );
    }

    /// <param name="rgb">FA times the first eigenvector's absolute components.</param>
    public static Column ColourFa(string title, Section[] rgb) =>
        Direction(title, rgb, FullFa, $"Brightest at FA {FullFa}");

    public static Column Direction(string title, Section[] rgb, double brightest, string note) =>
        Each(title, ColourKey.Directions(note), rgb, section =>
            [Raster.OfChannels(section, [(0, brightest), (0, brightest), (0, brightest)])]
        );

    /// <summary>Three channels as red, green and blue, each stretched over its own range.</summary>
    public static Column Coordinates(string title, Section[] three)
    {
        (double, double)[] ranges = [Section.Range(three, 0), Section.Range(three, 1), Section.Range(three, 2)];
        var key = ColourKey.Channels("Each scaled to its 1st–99th percentiles", "First", "Second", "Third");
        return Each(title, key, three, section => [Raster.OfChannels(section, ranges)]);
    }

    /// <summary>Values inside their mask, without interpolation, over an FA map.</summary>
    public static Column Overlay(string title, Section[] fa, Section[] values, ColourBar bar) =>
        new(
            title,
            bar,
            [
                .. fa.Zip(values, (under, over) =>
                    new Panel(under.Cut, Raster.Of(under, ZeroToOne), Raster.Of(over, bar) with { Smooth = false })
                ),
            ]
        );

    /// <summary>The borders between labels, over a map of FA.</summary>
    public static Column Atlas(string title, Section[] fa, Volume labels) =>
        Each(
            title,
            new ColourKey("The borders should follow the bundles", (Outline.Colour, "Borders of the regions")),
            fa,
            section => [Raster.Of(section, ZeroToOne), new Outline(section.Cut.Take(labels))]
        );

    public static Column Ellipsoids(string title, Section tensors, bool byDirection) =>
        Each(
            title,
            byDirection ? ColourKey.Directions("Grey where FA is low") : Layers.Ellipsoids.ShapeKey,
            [tensors],
            section => [Backdrop(section), new Ellipsoids(new Glyphs(section), byDirection)]
        );

    public static Column Arrows(string title, Section tensors)
    {
        var glyphs = new Glyphs(tensors);
        var bar = new ColourBar(Palettes.GreenToRed, 0, 1, "Through the plane: linearity × |e₁ · n|");
        SKColor Through(int cell) =>
            glyphs[cell] is { } glyph ? bar[Math.Abs(glyph.Arrow(tensors.Cut).Z)] : SKColors.Empty;
        return Each(title, bar, [tensors], _ => [new Raster(Through) { Smooth = false }, new Arrows(glyphs)]);
    }

    /// <param name="reach">The largest distance from the slice, in mm, at which a streamline is drawn.</param>
    public static Column Tracts(string title, Section tensors, Tractogram tractogram, double reach) =>
        Each(
            title,
            ColourKey.Directions(
                double.IsFinite(reach) ? $"Within {reach} mm of the slice" : "Seen through the whole volume"
            ),
            [tensors],
            section => [Backdrop(section), new Tubes(tractogram, reach)]
        );

    private static Raster Backdrop(Section tensors) =>
        Raster.Of(tensors.Maps(Measure.Fa), ZeroToOne with { Palette = Palettes.Dim });

    private static Column Each(string title, ILegend legend, Section[] sections, Func<Section, ILayer[]> layers) =>
        new(title, legend, [.. sections.Select(section => new Panel(section.Cut, layers(section)))]);
}
