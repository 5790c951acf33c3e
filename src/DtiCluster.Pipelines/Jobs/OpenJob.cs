using System.Text.Json;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Storage;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>A job for as long as it holds its output folder.</summary>
internal sealed class OpenJob : IOpenJob
{
    private readonly IStorage storage;
    private readonly JobRequest request;
    private readonly JobPlan plan;
    private readonly OutputFolder folder;
    private readonly IDisposable hold;

    public OpenJob(IStorage storage, Job job, JobPlan plan)
    {
        (this.storage, request, this.plan, folder) = (storage, job.Request, plan, new OutputFolder(storage, job));
        Stages = [[.. plan.Cohort.Scans.Select(scan => new WorkItem(scan.Source, JsonSerializer.Serialize(scan, JobJson.Default.Scan)))]];
        Warnings = [.. plan.Cohort.Warnings, .. JobReport.Leftover(storage, request)];
        hold = folder.Take();
    }

    public IReadOnlyList<IReadOnlyList<WorkItem>> Stages { get; }

    public IReadOnlyList<string> Warnings { get; }

    public void Finish()
    {
        ScanRow[] rows = Quality.Flag([.. plan.Cohort.Scans.Select(RowOf)]);
        DatasetDescription.Write(folder, plan.Pipeline.Texts);
        folder.Publish(Path.Combine(folder.Root, CohortTable.FileName), stream => CohortTable.Write(stream, rows));
        if (!request.NoReport)
            JobReport.Write(folder, request.Input, plan, rows);
        hold.Dispose();
        folder.RemoveWork();
    }

    public void Dispose() => hold.Dispose();

    private ScanRow RowOf(Scan scan)
    {
        ItemRecord? record = ItemRecord.Read(storage, folder.FailureOf(scan.Source)) ?? ItemRecord.Read(storage, folder.RecordOf(scan.Source));
        return record is null
            ? new(scan, $"{scan.Image}: neither its results nor its error could be written. Make room on the disk and run again.", [], [])
            : new(scan, record.Error, record.Measures, record.Warnings) { Files = [.. record.Outputs.Select(output => output.Path)] };
    }
}
