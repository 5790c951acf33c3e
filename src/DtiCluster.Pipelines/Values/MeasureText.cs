using DtiCluster.Numerics;

namespace DtiCluster.Pipelines.Values;

internal static class MeasureText
{
    /// <summary>What a map shows, and the power of an eigenvalue's unit that it has.</summary>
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
            Measure.Ca => ("Westin's anisotropy, 1 less the sphericity", 0),
            Measure.Class => ("Largest shape: 1 linear, 2 planar, 3 spherical", 0),
            Measure.V1 => ("First eigenvector", 0),
            Measure.V2 => ("Second eigenvector", 0),
            Measure.V3 => ("Third eigenvector", 0),
            Measure.Rgb => ("Direction as colour, weighted by FA", 0),
            Measure.RgbL1 => ("Direction as colour, weighted by the largest eigenvalue", 1),
            _ => throw new ArgumentOutOfRangeException(nameof(measure)),
        };
}
