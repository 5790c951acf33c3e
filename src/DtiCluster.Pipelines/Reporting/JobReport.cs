using DtiCluster.Formats.Storage;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Work;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>report.html, from the records alone: the pictures that it shows were made by the workers.</summary>
internal static class JobReport
{
    public static void Write(OutputFolder folder, string input, JobPlan plan, IReadOnlyList<ScanRow> rows)
    {
        var data = new ReportData(
            Path.GetFileName(Path.TrimEndingDirectorySeparator(input)),
            $"{Product.Name} {Product.Version}",
            plan.Cohort.Warnings,
            Quality.MeasuresOf(rows),
            [.. rows.Select(row => new ReportScan(row.Scan.Source, row.Error, row.Warnings, row.Flags, row.Measures, row.Scan.Attributes, Listed(row.Files)))],
            [],
            MethodsText.Of(plan.Pipeline, rows));
        folder.Publish(Path.Combine(folder.Root, ReportPage.FileName), stream => ReportPage.Write(stream, data));
    }

    /// <summary>The warning for a job that will leave an earlier run's report behind.</summary>
    public static string[] Leftover(IStorage storage, JobRequest request) =>
        request.NoReport && storage.Describe(Path.Combine(request.Output, ReportPage.FileName)).Kind == EntryKind.File
            ? [$"{ReportPage.FileName} is that of an earlier run. Run without --no-report to bring it up to date."]
            : [];

    /// <summary>Without sidecars and caches, and as a page addresses them.</summary>
    private static string[] Listed(IEnumerable<string> files) =>
    [
        .. files.Where(file => !file.EndsWith(".json", StringComparison.Ordinal) && !file.StartsWith(OutputFolder.Hidden, StringComparison.Ordinal))
            .Select(file => file.Replace(Path.DirectorySeparatorChar, '/')),
    ];
}
