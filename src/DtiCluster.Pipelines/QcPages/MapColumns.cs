using DtiCluster.Numerics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.QcPages;

/// <summary>How each map looks, in the report and in pictures alike. Where a map's range is known, all scans share one scale.</summary>
internal static class MapColumns
{
    /// <summary>The diffusivity of free water at body temperature, in mm²/s.</summary>
    private const double FreeWater = 3e-3;

    // Fixed tissue at room temperature has about a quarter of the diffusivity in vivo, and would be nearly black.
    private const double FixedTissue = 0.8e-3;
    private const double MinInVivo = 0.4e-3;

    /// <summary>The usual views of an image: FA, colour FA and MD for tensors, or else the map itself.</summary>
    public static Column[] Overview(ImageValue image, Section[] sections) =>
        image is TensorField tensors
            ? [Of(Measure.Fa, tensors, sections), Of(Measure.Rgb, tensors, sections), Of(Measure.Md, tensors, sections)]
            : [Of(((MapImage)image).Info, sections)];

    /// <summary>Draws a measure of tensors.</summary>
    /// <param name="range">The range of the colour bar, if not the default.</param>
    public static Column Of(Measure measure, TensorField field, Section[] tensors, DisplayRange? range = null)
    {
        var maps = new TensorMaps(measure) { Unit = field.Unit };
        Section[] values = [.. tensors.Select(section => section.Maps(maps, TensorMaps.ChannelsOf(measure)))];
        MapInfo info = MeasureText.InfoOf(measure, field.Model);
        return measure switch
        {
            Measure.Rgb => Columns.ColourFa("Colour FA", values),
            Measure.RgbL1 => Columns.Direction(
                info.Title,
                values,
                Section.Range(tensors.Select(t => t.Maps(Measure.L1))).High,
                "Brightest at its 99th percentile"
            ),
            Measure.Mode or Measure.Class => Map(
                info.Title,
                values,
                range,
                new(Palettes.Viridis, info.Range!.Low, info.Range.High, "")
            ),
            >= Measure.Md and <= Measure.L3 when field.Model == TensorModel.Tensor => Of(
                info,
                values,
                range ?? new(0, IsExVivo(tensors) ? FixedTissue : FreeWater)
            ),
            _ => Of(info, values, range),
        };
    }

    /// <summary>Draws a scalar map in grey, over its display range or else its percentiles.</summary>
    public static Column Of(MapInfo map, Section[] values, DisplayRange? range = null)
    {
        string units = map.Units ?? "";
        (double low, double high) = Section.Range(values);
        return Columns.Map(
            map.Title,
            values,
            (range ?? map.Range) is { } ends
                ? new(Palettes.Grey, ends.Low, ends.High, units)
                : ColourBar.Covering(Palettes.Grey, (Math.Min(low, 0), high), units)
        );
    }

    /// <summary>Draws any map, in its kind's own way if it has one.</summary>
    public static Column Of(ValueKind kind, MapInfo map, Section[] values, DisplayRange? range = null) =>
        (kind as MapKind)?.Draw?.Invoke(values, range) ?? Of(map, values, range);

    /// <param name="range">The range of the colour bar, if not the default.</param>
    public static Column Map(string title, Section[] values, DisplayRange? range, ColourBar usual) =>
        Columns.Map(title, values, range is null ? usual : usual with { Low = range.Low, High = range.High });

    /// <summary>Whether the median MD is that of fixed tissue.</summary>
    private static bool IsExVivo(Section[] tensors) =>
        Section.Range(tensors.Select(section => section.Maps(Measure.Md)), top: 0.5).High < MinInVivo;
}
