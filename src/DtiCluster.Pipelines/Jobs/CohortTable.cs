using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>How one scan ended.</summary>
internal sealed record ScanRow(
    Scan Scan,
    string? Error,
    OrderedDictionary<string, string> Measures,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>Relative to the output folder.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

    public IReadOnlyList<ReportFlag> Flags { get; init; } = [];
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
                        row.Scan.Source,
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
