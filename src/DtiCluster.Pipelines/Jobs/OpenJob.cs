using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>A job for as long as it holds its leases.</summary>
internal sealed class OpenJob : IOpenJob
{
    private readonly IStorage storage;
    private readonly JobRequest request;
    private readonly JobPlan plan;
    private readonly IResultStore store;
    private readonly JobRecords records;
    private readonly StageSequence stages;
    private readonly IJobSession session;

    public OpenJob(IStorage storage, Job job, JobPlan plan)
    {
        this.storage = storage;
        this.plan = plan;
        request = job.Request;
        store = storage.Results(request.Output, job.Id);
        records = new(storage, store);
        stages = new(Schedule, plan.Cohort.Scans, store, records);
        Warnings = [.. plan.Cohort.Warnings, .. JobReport.Leftover(storage, request), .. GroupLeftovers()];
        session = Lease();
    }

    public int Scans => plan.Cohort.Scans.Count;

    public IReadOnlyList<string> Warnings { get; }

    private Schedule Schedule => plan.Pipeline.Schedule;

    /// <summary>Without the parts that only hand values on, unless they have something to say.</summary>
    private IEnumerable<GroupRow> GroupRows =>
        from work in stages.CohortItems
        let record = ResultOf(work)
        let files = record.Outputs.Select(output => output.Path).Where(path => !ItemRecord.IsHidden(path)).ToArray()
        where record.Error is not null || files.Length > 0 || record.Warnings.Count > 0
        select new GroupRow(work.CohortPartOf(Schedule).Call, record.Error, files, record.Warnings, record.Measures);

    public Stage? NextStage(IReadOnlyList<Outcome> outcomes) => stages.Next(outcomes);

    public void Finish()
    {
        ScanRow[] rows = Quality.Flag([.. plan.Cohort.Scans.Select(RowOf)]);
        DatasetDescription.Write(store, plan.Pipeline.Texts);
        store.Put(CohortTable.FileName, stream => CohortTable.Write(stream, rows));
        if (!request.NoReport)
            store.Put(
                JobReport.FileName,
                new JobReport(storage, request, plan.Pipeline, plan.Cohort.Warnings, rows, [.. GroupRows]).Write
            );
        session.Finish();
    }

    public void Dispose() => session.Dispose();

    private IJobSession Lease()
    {
        IJobSession? opened = null;
        try
        {
            opened = store.OpenSession();
            if (
                opened.TryLease([.. plan.Cohort.Scans.Select(scan => scan.Source), CohortTable.FileName], out _)
                is not null
            )
                return opened;
            opened.Finish();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            opened?.Dispose();
            throw new InputException(
                store.Root,
                $"results cannot be written there ({fault.Message.TrimEnd('.')})",
                "Choose a folder that you may write to, on a disk with room."
            );
        }

        throw new InputException(
            store.Root,
            "another job is writing to this folder",
            "Wait for it to end, or choose another output folder."
        );
    }

    /// <summary>Results of a cohort step that the pipeline no longer has would pass for this job's.</summary>
    private string[] GroupLeftovers()
    {
        IEnumerable<string> ours = Schedule.CohortParts.SelectMany(part => part.Files(OutputName.Group));
        string[] others =
        [
            .. storage
                .List(Path.Combine(store.Root, OutputName.Group))
                .Except(plan.Pipeline.Calls.SelectMany(call => call.Files))
                .Select(path => Path.GetFileName(path))
                .Except(ours),
        ];
        return others.Length == 0
            ? []
            : [$"{OutputName.Group}/ holds files that this pipeline does not make: {Prose.List(others)}."];
    }

    /// <summary>Of all its items, up to the first that failed.</summary>
    private ScanRow RowOf(Scan scan)
    {
        List<ItemRecord> items = [];
        foreach (Position position in stages.ScanStages.TakeWhile(_ => items is not [.., { Error: not null }]))
            items.Add(ResultOf(new(position, scan)));
        return ScanRow.Of(scan, items);
    }

    private ItemRecord ResultOf(Assignment work) =>
        records.Result(work.Name(Schedule))
        ?? ItemRecord.Failure(
            "",
            $"{work.Scan?.Image ?? work.Name(Schedule)}: neither its results nor its error could be written. "
                + "Make room on the disk and run again."
        );
}
