using DtiCluster.Contracts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Records;
using DtiCluster.Rendering.Report;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>Writes report.html from the records alone. The pictures that it shows were drawn by the workers.</summary>
internal sealed class JobReport(
    IStorage storage,
    JobRequest request,
    ReportMethods methods,
    IReadOnlyList<string> warnings,
    ScanRow[] rows,
    GroupRow[] groupRows
)
{
    public const string FileName = "report.html";

    /// <summary>Returns a warning if this job will leave an earlier run's report out of date.</summary>
    public static string[] Leftover(IStorage storage, JobRequest request) =>
        request.NoReport && storage.Describe(Path.Combine(request.Output, FileName)).Kind == EntryKind.File
            ? [$"{FileName} is from an earlier run. Run without --no-report to bring it up to date."]
            : [];

    public void Write(Stream stream) =>
        ReportPage.Write(
            stream,
            new(
                Path.GetFileName(Path.TrimEndingDirectorySeparator(request.Input)),
                $"{Product.Name} {Product.Version}",
                warnings,
                Quality.MeasuresOf(rows),
                [.. rows.Select(ScanOf)],
                [.. groupRows.Select(ResultOf)],
                methods
            )
        );

    private static ReportScan ScanOf(ScanRow row) =>
        new(row.Source, row.Error, row.Warnings, row.Flags, row.Measures, row.Attributes, Listed(row.Files))
        {
            Exclusion = row.Exclusion,
        };

    /// <summary>Lists files as relative URLs, omitting sidecars.</summary>
    private static string[] Listed(IReadOnlyList<string> files) =>
        [
            .. from file in files

            where files.Count == 1 || !Sidecars.IsSidecar(file)
            select file.Replace(Path.DirectorySeparatorChar, '/'),
        ];

    private ReportResult ResultOf(GroupRow row)
    {
        string summary = row.Error is null
            ? row.Measures.GetValueOrDefault(CohortContext.Finding, $"{row.Call.Step.MethodsText(row.Call)}.")
            : "";
        return new(
            row.Call.Brief(row.Call.Step.AllParameters),
            row.Error,
            row.Warnings,
            summary,
            FindingOf(row),
            Listed(row.Files)
        );
    }

    private ReportFinding? FindingOf(GroupRow row)
    {
        string ending = ReportFinding.Ending(row.Call.Step.Name);
        if (row.Files.FirstOrDefault(file => file.EndsWith($"_{ending}", StringComparison.Ordinal)) is not { } path)
            return null;
        using Stream stream = storage.OpenRead(Path.Combine(request.Output, path));
        return ReportFinding.Read(stream);
    }
}
