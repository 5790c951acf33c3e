using System.Globalization;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>Flags the scans whose quality measures are poor or are outliers in the cohort.</summary>
internal static class Quality
{
    // Among fewer scans the median and its deviation say nothing of what is usual.
    private const int MinCohortSize = 5;

    // The outlier threshold in median absolute deviations, from Iglewicz and Hoaglin: 3.5 robust standard deviations of
    // 1.4826 MADs each.
    private const double OutlierDeviations = 3.5 * 1.4826;

    // Voxels whose volumes differ by no more than this factor have much the same noise and partial volume.
    private const double SimilarVolumeRatio = 1.2;

    /// <summary>The quality measures that at least one scan has.</summary>
    public static ReportMeasure[] MeasuresOf(IReadOnlyList<ScanRow> rows) =>
        [
            .. RulesFor(rows)
                .Select(rule => rule.Measure)
                .Where(measure => rows.Any(row => row.Measures.ContainsKey(measure.Column))),
        ];

    /// <summary>Returns the rows with their flags added.</summary>
    public static ScanRow[] Flag(IReadOnlyList<ScanRow> rows)
    {
        QualityRule[] rules = RulesFor(rows);
        var flagged = new ScanRow[rows.Count];
        foreach (List<int> similar in ByVoxelSize(rows))
        {
            List<ScanRow> peers = similar.ConvertAll(index => rows[index]);
            Func<ScanRow, ReportFlag?>[] judges =
            [
                .. rules.Select(rule => Judge(rule, rule.DependsOnVoxelSize ? peers : rows)),
            ];
            foreach (int index in similar)
                flagged[index] = rows[index] with
                {
                    Flags = [.. judges.Select(judge => judge(rows[index])).OfType<ReportFlag>()],
                };
        }

        return flagged;
    }

    /// <summary>The rows' indices, in groups whose voxels have about the same volume.</summary>
    private static List<List<int>> ByVoxelSize(IReadOnlyList<ScanRow> rows)
    {
        double[] volumes =
        [
            .. rows.Select(row => Number(row, "mask_ml") / Number(row, "voxels"))
                .Select(volume => double.IsFinite(volume) ? volume : 0),
        ];
        List<List<int>> groups = [];
        foreach (int index in Enumerable.Range(0, rows.Count).OrderBy(index => volumes[index]))
        {
            if (groups is [.., var last] && volumes[index] <= SimilarVolumeRatio * volumes[last[0]])
                last.Add(index);
            else
                groups.Add([index]);
        }

        return groups;
    }

    private static double Number(ScanRow row, string column) =>
        double.TryParse(row.Measures.GetValueOrDefault(column), CultureInfo.InvariantCulture, out double value)
            ? value
            : double.NaN;

    private static QualityRule[] RulesFor(IReadOnlyList<ScanRow> rows) =>
        rows.Any(row => row.Model == TensorModel.Structure)
        && rows.All(row => row.Model == TensorModel.Structure || !row.IsDone)
            ? QualityRules.Structure
            : QualityRules.Diffusion;

    private static Func<ScanRow, ReportFlag?> Judge(QualityRule rule, IReadOnlyList<ScanRow> rows)
    {
        string column = rule.Measure.Column;
        if (rule.Warned is { } warned)
            return row => row.Measures.TryGetValue(column, out string? text) && warned(text) ? new(column, null) : null;

        double ValueOf(ScanRow row) => Number(row, column);
        double[] values = [.. rows.Select(ValueOf).Where(double.IsFinite)];
        double median = values.Length >= MinCohortSize ? Median(values) : double.NaN;
        double spread = double.IsNaN(median)
            ? 0
            : OutlierDeviations * Median([.. values.Select(value => Math.Abs(value - median))]);
        double tolerance = Math.Max(spread, Math.Max(rule.MinFraction * Math.Abs(median), rule.MinDistance));
        ReportFlag? FlagOf(double value, string finding, string? meaning) =>
            meaning is null
                ? null
                : new(
                    column,
                    $"The measure {Prose.Quote(rule.Measure.Label)} is {rule.Text(value)}, which is {finding}. {meaning}"
                );

        return row =>
            ValueOf(row) switch
            {
                var value when value < median - tolerance => FlagOf(
                    value,
                    $"far below the cohort's median of {rule.Text(median)}",
                    rule.Low
                ),
                var value when value > median + tolerance => FlagOf(
                    value,
                    $"far above the cohort's median of {rule.Text(median)}",
                    rule.High
                ),
                _ => null,
            }
            ?? ValueOf(row) switch
            {
                var value when value < rule.Limit.Low => FlagOf(value, $"below {rule.Text(rule.Limit.Low)}", rule.Low),
                var value when value > rule.Limit.High => FlagOf(
                    value,
                    $"above {rule.Text(rule.Limit.High)}",
                    rule.High
                ),
                _ => null,
            };
    }

    private static double Median(double[] values)
    {
        Array.Sort(values);
        return (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }
}
