using System.Text.Json;
using DtiCluster.Numerics;

namespace DtiCluster.Pipelines.Values;

/// <summary>The names, units and display ranges of the measures of a tensor.</summary>
internal static class MeasureText
{
    /// <summary>A measure's name in parameters: RgbL1 is rgb-l1.</summary>
    public static string NameOf(Measure measure) => JsonNamingPolicy.KebabCaseLower.ConvertName(measure.ToString());

    /// <summary>The measure with that name in any letter case, or null.</summary>
    public static Measure? Named(string name) =>
        Enum.GetValues<Measure>()
            .Cast<Measure?>()
            .FirstOrDefault(measure => NameOf(measure!.Value).Equals(name, StringComparison.OrdinalIgnoreCase));

    public static MapInfo InfoOf(Measure measure, TensorModel model)
    {
        (string title, int power) = Describe(measure, model);
        return new(NameOf(measure), title)
        {
            Units = power == 0 ? null : Units(model, power),
            Range = measure switch
            {
                Measure.Fa or Measure.Vr or Measure.Cl or Measure.Cp or Measure.Cs or Measure.Ca => new(0, 1),
                Measure.Mode => new(-1, 1),
                Measure.Class => new(1, 3),
                _ => null,
            },
        };
    }

    /// <summary>The units of an eigenvalue raised to the given power, as sidecars state them.</summary>
    public static string Units(TensorModel model, int power) =>
        model == TensorModel.Structure ? "arbitrary"
        : power == 1 ? "mm^2/s"
        : $"mm^{2 * power}/s^{power}";

    /// <summary>The description of a map, and its unit as a power of the eigenvalues' unit.</summary>
    public static (string Description, int Power) Describe(Measure measure, TensorModel model) =>
        measure switch
        {
            Measure.Md when model == TensorModel.Structure => ("Mean eigenvalue", 1),
            Measure.Fa => ("Fractional anisotropy", 0),
            Measure.Md => ("Mean diffusivity", 1),
            Measure.Ad => ("Axial diffusivity", 1),
            Measure.Rd => ("Radial diffusivity", 1),
            Measure.L1 => ("Largest eigenvalue", 1),
            Measure.L2 => ("Middle eigenvalue", 1),
            Measure.L3 => ("Smallest eigenvalue", 1),
            Measure.Trace => ("Trace", 1),
            Measure.I2 => ("Second invariant", 2),
            Measure.Det => ("Determinant", 3),
            Measure.Norm => ("Frobenius norm", 1),
            Measure.Mode => ("Mode of anisotropy", 0),
            Measure.Ra => ("Relative anisotropy", 0),
            Measure.Vr => ("Volume ratio", 0),
            Measure.Ga => ("Geodesic anisotropy", 0),
            Measure.Cl => ("Westin's linearity", 0),
            Measure.Cp => ("Westin's planarity", 0),
            Measure.Cs => ("Westin's sphericity", 0),
            Measure.Ca => ("Westin's anisotropy, 1 minus the sphericity", 0),
            Measure.Class => ("Largest shape: 1 linear, 2 planar, 3 spherical", 0),
            Measure.V1 => ("First eigenvector", 0),
            Measure.V2 => ("Second eigenvector", 0),
            Measure.V3 => ("Third eigenvector", 0),
            Measure.Rgb => ("Direction as colour, weighted by FA", 0),
            Measure.RgbL1 => ("Direction as colour, weighted by the largest eigenvalue", 1),
            _ => throw new ArgumentOutOfRangeException(nameof(measure)),
        };
}
