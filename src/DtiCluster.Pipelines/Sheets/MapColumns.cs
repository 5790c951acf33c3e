using DtiCluster.Numerics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Sheets;

/// <summary>
/// How each map looks, in the report and in pictures alike. Where its range is known, every scan has the same scale.
/// </summary>
internal static class MapColumns
{
    // Free water at body temperature, in mm²/s.
    private const double FreeWater = 3e-3;

    // Fixed tissue, at room temperature, has about a quarter of the living diffusivity, and would be nearly black.
    private const double FixedTissue = 0.8e-3;
    private const double LeastInVivo = 0.4e-3;

    /// <param name="range">The ends of the colour bar, if they are not to be the usual ones.</param>
    public static Column Of(Measure measure, TensorField field, Section[] tensors, (double, double)? range = null)
    {
        var maps = new TensorMaps(measure) { Unit = field.Unit };
        Section[] values = [.. tensors.Select(section => section.Maps(maps, TensorMaps.ChannelsOf(measure)))];
        (string title, int power) = MeasureText.Describe(measure, field.Model);
        if (measure == Measure.Rgb)
            return Columns.ColourFa("Colour FA", values);
        if (measure == Measure.RgbL1)
            return Columns.Direction(
                title,
                values,
                Section.Range(tensors.Select(t => t.Maps(Measure.L1))).High,
                "Brightest at its 99th percentile"
            );

        string units = power == 0 ? "" : field.Units(power);
        return Map(
            title,
            values,
            range,
            measure switch
            {
                Measure.Fa or Measure.Vr or Measure.Cl or Measure.Cp or Measure.Cs or Measure.Ca => Columns.ZeroToOne,
                Measure.Mode => new(Palettes.Viridis, -1, 1, ""),
                Measure.Class => new(Palettes.Viridis, 1, 3, ""),
                >= Measure.Md and <= Measure.L3 when field.Model == TensorModel.Tensor => new(
                    Palettes.Grey,
                    0,
                    IsExVivo(tensors) ? FixedTissue : FreeWater,
                    units
                ),
                _ => ColourBar.Covering(Palettes.Grey, (0, Section.Range(values).High), units),
            }
        );
    }

    /// <summary>By the median MD.</summary>
    private static bool IsExVivo(Section[] tensors) =>
        Section.Range(tensors.Select(section => section.Maps(Measure.Md)), top: 0.5).High < LeastInVivo;

    /// <param name="range">Ends for the colour bar in place of the usual ones.</param>
    public static Column Map(string title, Section[] values, (double Low, double High)? range, ColourBar usual) =>
        Columns.Map(title, values, range is { } ends ? usual with { Low = ends.Low, High = ends.High } : usual);
}
