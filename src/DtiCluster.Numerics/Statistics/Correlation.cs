using MathNet.Numerics;

namespace DtiCluster.Numerics.Statistics;

/// <summary>Pearson's correlation of independent pairs. Undefined values are NaN.</summary>
internal readonly record struct Correlation(double R, long Count)
{
    private const double NormalQuantile = 1.959963984540054;

    /// <summary>The two-sided p-value, from Student's t with n − 2 degrees of freedom.</summary>
    public double P =>
        Count > 2 && double.IsFinite(R)
            ? SpecialFunctions.BetaRegularized((Count - 2) / 2.0, 0.5, 1 - R * R)
            : double.NaN;

    /// <summary>The 95% confidence interval, by Fisher's z.</summary>
    public (double Low, double High) Interval => (Bound(-1), Bound(1));

    /// <param name="coScatter">The sum of the products of the two deviations from the means.</param>
    public static Correlation Of(double coScatter, Moments a, Moments b) =>
        new(Math.Clamp(coScatter / Math.Sqrt(a.Scatter * b.Scatter), -1, 1), a.Count);

    private double Bound(int side) =>
        Count > 3 ? Math.Tanh(Math.Atanh(R) + side * NormalQuantile / Math.Sqrt(Count - 3)) : double.NaN;
}
