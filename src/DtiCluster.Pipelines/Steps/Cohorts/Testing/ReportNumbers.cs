using System.Globalization;
using DtiCluster.Numerics.Statistics;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>Formats numbers for the report's sentences and tables.</summary>
internal static class ReportNumbers
{
    /// <summary>The mean ± the standard deviation of the finite values, to the deviation's second significant digit.</summary>
    public static string Summary(IEnumerable<double> values)
    {
        Moments moments = values
            .Where(double.IsFinite)
            .Aggregate(default(Moments), (sum, value) => sum + Moments.Of(value));
        double deviation = moments.StandardDeviation;
        if (moments.Count < 2 || deviation == 0)
            return moments.Count > 0 ? moments.Mean.ToString("G4", CultureInfo.InvariantCulture) : "n/a";
        int digits = Math.Clamp(2 + ExponentOf(moments.Mean) - ExponentOf(deviation), 2, 7);
        return $"{Number(moments.Mean, digits)} ± {Number(deviation, 2)}";
    }

    /// <summary>A number to some significant digits, with an exponent only if it is very small.</summary>
    public static string Number(double value, int digits = 3)
    {
        if (!double.IsFinite(value))
            return "n/a";
        int exponent = ExponentOf(value);
        string format = exponent < -4 ? $"0.{new string('0', digits - 1)}e0" : $"F{Math.Max(digits - 1 - exponent, 0)}";
        return value.ToString(format, CultureInfo.InvariantCulture).Replace('-', '−');
    }

    /// <summary>A p-value to two digits, or to three where two would round it to 0.05.</summary>
    public static string Probability(double p) =>
        double.IsNaN(p) ? ""
        : p < 0.0001 ? "< 0.0001"
        : Number(p, Math.Round(p, 3) == 0.05 ? 3 : 2);

    /// <summary>The text that follows p or q in a sentence: "= 0.012" or "&lt; 0.0001".</summary>
    public static string Stated(double p) => Probability(p) is ['<', ..] bound ? bound : $"= {Probability(p)}";

    private static int ExponentOf(double value) => value == 0 ? 0 : (int)Math.Floor(Math.Log10(Math.Abs(value)));
}
