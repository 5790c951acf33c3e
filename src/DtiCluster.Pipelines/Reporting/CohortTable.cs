using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>The outcome of one scan.</summary>
internal sealed record ScanRow(
    string Source,
    IReadOnlyDictionary<string, string> Attributes,
    string? Error,
    OrderedDictionary<string, string> Measures,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>The scan's result files, relative to the output folder.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

    /// <summary>Why the scan is excluded, or null if it is not.</summary>
    public string? Exclusion { get; init; }

    /// <summary>The cells that its steps took their parameters from, if any.</summary>
    public IReadOnlyDictionary<string, string>? Cells { get; init; }

    public string Status =>
        Exclusion is not null ? EarlierJob.Excluded
        : Error is not null ? EarlierJob.Failed
        : "done";

    public bool IsDone => Exclusion is null && Error is null;

    public IReadOnlyList<ReportFlag> Flags { get; init; } = [];

    public TensorModel Model =>
        Files.Any(file => file.Contains("_model-structure_", StringComparison.Ordinal))
        || Measures.ContainsKey("intensity_scale")
            ? TensorModel.Structure
            : TensorModel.Tensor;

    /// <param name="items">The records of its passes and rounds, in order. Only the last may be a failure.</param>
    public static ScanRow Of(ListedScan scan, IReadOnlyList<ItemRecord> items) =>
        new(
            scan.Source,
            scan.Attributes,
            items is [.., var last] ? last.Error : null,
            new(items.SelectMany(item => item.Measures).DistinctBy(measure => measure.Key)),
            [.. items.SelectMany(item => item.Warnings).Distinct()]
        )
        {
            Files = [.. items.SelectMany(item => item.Results)],
            Exclusion = scan.Exclusion,
            Cells = scan.Cells,
        };
}

/// <summary>
/// Writes cohort.tsv, with a row per scan. It holds no times or host names, so identical jobs give identical tables.
/// </summary>
internal static class CohortTable
{
    public const string FileName = EarlierJob.TableName;

    private static readonly string[] FirstMeasures = ["voxels", "fa_mean", "md_mean"];

    public static void Write(Stream stream, IReadOnlyList<ScanRow> rows)
    {
        string[] measures = [.. FirstMeasures.Union(rows.SelectMany(row => row.Measures.Keys))];
        Tsv.Write(
            stream,
            ["source", "status", "error", .. measures, "flags", "warnings", "reason"],
            rows.Select(
                IReadOnlyList<string> (row) =>
                    [
                        row.Source,
                        row.Status,
                        row.Error ?? "",
                        .. measures.Select(measure => row.Measures.GetValueOrDefault(measure, "n/a")),
                        string.Join(',', row.Flags.Select(flag => flag.Column)),
                        string.Join(' ', row.Warnings),
                        row.Exclusion ?? "",
                    ]
            )
        );
    }
}
