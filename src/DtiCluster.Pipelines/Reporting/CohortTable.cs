using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>How one scan ended.</summary>
internal sealed record ScanRow(
    string Source,
    IReadOnlyDictionary<string, string> Attributes,
    string? Error,
    OrderedDictionary<string, string> Measures,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>Relative to the output folder.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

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
            items[^1].Error,
            new(items.SelectMany(item => item.Measures).DistinctBy(measure => measure.Key)),
            [.. items.SelectMany(item => item.Warnings).Distinct()]
        )
        {
            Files = [.. items.SelectMany(item => item.Results)],
        };
}

/// <summary>A row per scan. It holds no times or hosts, so equal jobs give equal tables.</summary>
internal static class CohortTable
{
    public const string FileName = "cohort.tsv";

    private static readonly string[] FirstMeasures = ["voxels", "fa_mean", "md_mean"];

    public static void Write(Stream stream, IReadOnlyList<ScanRow> rows)
    {
        string[] measures = [.. FirstMeasures.Union(rows.SelectMany(row => row.Measures.Keys))];
        Tsv.Write(
            stream,
            ["source", "status", "error", .. measures, "flags", "warnings"],
            rows.Select(
                IReadOnlyList<string> (row) =>
                    [
                        row.Source,
                        row.Error is null ? "done" : "failed",
                        row.Error ?? "",
                        .. measures.Select(measure => row.Measures.GetValueOrDefault(measure, "n/a")),
                        string.Join(',', row.Flags.Select(flag => flag.Column)),
                        string.Join(' ', row.Warnings),
                    ]
            )
        );
    }
}
