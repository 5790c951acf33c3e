using System.Globalization;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>A quality measure, and the values of it that are flagged.</summary>
internal sealed record QualityRule(ReportMeasure Measure)
{
    /// <summary>What a low value may mean. Null if that is no fault.</summary>
    public string? Low { get; init; }

    public string? High { get; init; }

    /// <summary>
    /// An outlier must also differ by this fraction of the median: in a very even cohort, trifles are many
    /// deviations.
    /// </summary>
    public double LeastFraction { get; init; }

    public double LeastDistance { get; init; }

    /// <summary>Then a scan is compared only with those whose voxels are like its own.</summary>
    public bool DependsOnVoxelSize { get; init; }

    /// <summary>Outside this a value is poor in any cohort.</summary>
    public (double Low, double High) Limit { get; init; } = (double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>For a measure whose step warns by itself: the values of which it does.</summary>
    public Func<string, bool>? Warned { get; init; }

    public string Text(double value) =>
        $"{(value * Measure.Factor).ToString($"F{Measure.Decimals}", CultureInfo.InvariantCulture)} {Measure.Unit}".TrimEnd();
}
