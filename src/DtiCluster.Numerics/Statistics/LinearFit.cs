using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// A linear model fitted to one value for each row, with its parametric test. If the design has clusters, the standard
/// error, F and the degrees of freedom are those of the <see cref="Sandwich"/>.
/// </summary>
/// <param name="Effects">β, one for each tested column.</param>
/// <param name="Deviation">The standard deviation of the residuals.</param>
/// <param name="StandardError">The standard error of β, if one column is tested.</param>
/// <param name="F">The statistic of all tested columns together.</param>
internal sealed record LinearFit(
    double DegreesOfFreedom,
    double[] Effects,
    double Deviation,
    double StandardError,
    double F
)
{
    // Residuals of no more than this fraction of the values are rounding errors.
    private const double MinDeviation = 1e-10;

    /// <summary>The t statistic, if one column is tested.</summary>
    public double T => Effects[0] / StandardError;

    /// <summary>The p-value from the F distribution. For one column it equals the two-sided p-value of t.</summary>
    public double P =>
        SpecialFunctions.BetaRegularized(
            DegreesOfFreedom / 2,
            Effects.Length / 2.0,
            DegreesOfFreedom / (DegreesOfFreedom + Effects.Length * F)
        );

    /// <summary>The 95% confidence interval of β, if one column is tested.</summary>
    public (double Low, double High) Interval
    {
        get
        {
            double margin = StudentT.InvCDF(0, 1, DegreesOfFreedom, 0.975) * StandardError;
            return (Effects[0] - margin, Effects[0] + margin);
        }
    }

    /// <summary>Fits the rows that are not NaN. The result is null if they do not determine the model, or fit it exactly.</summary>
    public static LinearFit? Of(Design design, double[] values)
    {
        if (values.Any(double.IsNaN))
            return Of(design.Where(row => !double.IsNaN(values[row])), [.. values.Where(y => !double.IsNaN(y))]);
        if (!design.IsSolvable)
            return null;

        double[] residuals = design.Residuals(values);
        double deviation = Math.Sqrt(Design.Dot(residuals, residuals) / design.DegreesOfFreedom);
        double rounding = MinDeviation * values.Max(Math.Abs);
        if (deviation <= rounding)
            return null;

        double[] projections = [.. design.Basis.Skip(design.Nuisance).Select(column => Design.Dot(column, values))];
        double length = Math.Sqrt(Design.Dot(design.Tested[0], design.Tested[0]));
        if (design.Clusters is null)
        {
            double f = projections.Sum(a => Math.Pow(a, 2)) / design.Tested.Count / (deviation * deviation);
            return new(design.DegreesOfFreedom, design.Effects(values), deviation, deviation / length, f);
        }

        if (design.Sandwich is not { } sandwich)
            return null;
        Matrix<double> covariance = sandwich.Covariance(residuals);
        if (
            covariance.Evd(Symmetricity.Symmetric).D.Diagonal().Minimum()
            <= Math.Max(rounding * rounding, MinDeviation * covariance.Trace())
        )
            return null;
        var estimate = Vector<double>.Build.Dense(projections);
        return new(
            sandwich.DegreesOfFreedom,
            design.Effects(values),
            deviation,
            Math.Sqrt(covariance[0, 0]) / length,
            sandwich.Scale * (estimate * covariance.Solve(estimate))
        );
    }
}
