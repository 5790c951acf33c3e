using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace DtiCluster.Numerics.Statistics;

/// <summary>A linear model fitted to one number for each row, with the tests that assume normal errors.</summary>
/// <param name="Rows">How many had a value.</param>
/// <param name="Effects">β, one for each tested column.</param>
/// <param name="Deviation">The residuals' standard deviation.</param>
/// <param name="StandardError">That of β, where one column is tested.</param>
/// <param name="F">Of all tested columns together.</param>
internal sealed record LinearFit(
    int Rows,
    int DegreesOfFreedom,
    double[] Effects,
    double Deviation,
    double StandardError,
    double F
)
{
    // Residuals of no more than this fraction of the values are rounding.
    private const double LeastDeviation = 1e-10;

    /// <summary>Where one column is tested.</summary>
    public double T => Effects[0] / StandardError;

    /// <summary>From Fisher's distribution. For one column that is the two-sided p from Student's.</summary>
    public double P =>
        SpecialFunctions.BetaRegularized(
            DegreesOfFreedom / 2.0,
            Effects.Length / 2.0,
            DegreesOfFreedom / (DegreesOfFreedom + Effects.Length * F)
        );

    /// <summary>The 95% interval of β, where one column is tested.</summary>
    public (double Low, double High) Interval
    {
        get
        {
            double reach = StudentT.InvCDF(0, 1, DegreesOfFreedom, 0.975) * StandardError;
            return (Effects[0] - reach, Effects[0] + reach);
        }
    }

    /// <summary>Rows with NaN are left out. Null if the rest do not determine the model, or fit it exactly.</summary>
    public static LinearFit? Of(Design design, double[] values)
    {
        if (values.Any(double.IsNaN))
            return Of(design.Where(row => !double.IsNaN(values[row])), [.. values.Where(y => !double.IsNaN(y))]);
        if (!design.IsSolvable)
            return null;

        double[] residuals = design.Residuals(values);
        double deviation = Math.Sqrt(Design.Dot(residuals, residuals) / design.DegreesOfFreedom);
        if (deviation <= LeastDeviation * values.Max(Math.Abs))
            return null;

        double explained = design.Basis.Skip(design.Nuisance).Sum(column => Math.Pow(Design.Dot(column, values), 2));
        return new(
            design.Rows,
            design.DegreesOfFreedom,
            design.Effects(values),
            deviation,
            deviation / Math.Sqrt(Design.Dot(design.Tested[0], design.Tested[0])),
            explained / design.Tested.Count / (deviation * deviation)
        );
    }
}
