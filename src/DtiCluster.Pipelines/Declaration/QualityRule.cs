using System.Globalization;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>A column of cohort.tsv that describes a scan's quality, and the values for which the scan is flagged.</summary>
internal sealed record QualityRule(ReportMeasure Measure)
{
    public QualityRule(string column, string label, string help, string unit = "", int decimals = 0, double factor = 1)
        : this(new ReportMeasure(column, label, unit, factor, decimals, help)) { }

    /// <summary>What a low value may mean. Null if it is no fault.</summary>
    public string? Low { get; init; }

    /// <summary>What a high value may mean. Null if it is no fault.</summary>
    public string? High { get; init; }

    /// <summary>The fraction of the median by which an outlier must differ. In a very uniform cohort, a trivial difference is many deviations.</summary>
    public double MinFraction { get; init; }

    /// <summary>The distance from the median by which an outlier must differ.</summary>
    public double MinDistance { get; init; }

    /// <summary>Whether a scan is compared only with scans of a similar voxel size.</summary>
    public bool DependsOnVoxelSize { get; init; }

    /// <summary>The range outside which a value is poor in any cohort.</summary>
    public (double Low, double High) Limit { get; init; } = (double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>For a measure whose step gives its own warning, whether it does so for a value.</summary>
    public Func<string, bool>? Warned { get; init; }

    public string Text(double value) =>
        $"{(value * Measure.Factor).ToString($"F{Measure.Decimals}", CultureInfo.InvariantCulture)} {Measure.Unit}".TrimEnd();
}
