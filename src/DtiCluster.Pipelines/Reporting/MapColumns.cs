using DtiCluster.Numerics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Steps.Embedding;
using DtiCluster.Pipelines.Steps.Filtering;
using DtiCluster.Pipelines.Steps.Tensors;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>
/// How each map looks, in the report and in pictures alike. Where its range is known, every scan has the same scale.
/// </summary>
internal static class MapColumns
{
    // Fluid takes up most of the diffusion map's range, and would leave one colour for all tissue.
    private const double FluidFraction = 0.12;

    // Free water at body temperature, in mm²/s.
    private const double FreeWater = 3e-3;

    /// <param name="range">The ends of the colour bar, if they are not to be the usual ones.</param>
    public static Column Of(Measure measure, TensorField field, Section[] tensors, (double, double)? range = null)
    {
        var maps = new TensorMaps(measure) { Unit = field.Unit };
        Section[] values = [.. tensors.Select(section => section.Maps(maps, TensorMaps.ChannelsOf(measure)))];
        (string title, int power) = MapsStep.Describe(measure, field.Model);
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
                    FreeWater,
                    units
                ),
                _ => ColourBar.Covering(Palettes.Grey, (0, Section.Range(values).High), units),
            }
        );
    }

    /// <summary>A map that a step has kept.</summary>
    public static Column Of(string name, Section[] values, (double, double)? range = null) =>
        name switch
        {
            EdgesStep.Map => Map(
                "Edges",
                values,
                range,
                ColourBar.Covering(Palettes.Inferno, (0, Section.Range(values).High), "1/mm")
            ),
            DiffusionMapStep.Mean => Map(
                "Diffusion map",
                values,
                range,
                ColourBar.Covering(Palettes.Viridis, Section.Range(values, top: FluidFraction), "")
            ),
            _ => Columns.Coordinates("Coordinates of the diffusion map", values),
        };

    private static Column Map(string title, Section[] values, (double Low, double High)? range, ColourBar usual) =>
        Columns.Map(title, values, range is { } ends ? usual with { Low = ends.Low, High = ends.High } : usual);
}
