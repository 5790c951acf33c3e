using System.Diagnostics;
using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>
/// A job while it holds its leases: on its scans from the start, on group/ during the cohort steps, and on the table
/// while writing it. Jobs for different subjects can therefore share an output folder.
/// </summary>
internal sealed class OpenJob : IOpenJob
{
    private static readonly TimeSpan TablePause = TimeSpan.FromMilliseconds(50);

    /// <summary>How long a job waits for others to write the table. The tasks of a large job array queue up for it.</summary>
    private static readonly TimeSpan MaxTableWait = TimeSpan.FromHours(1);

    private readonly IStorage storage;
    private readonly Job job;
    private readonly JobPlan plan;
    private readonly IResultStore store;
    private readonly JobRecords records;
    private readonly GroupFolder group;
    private readonly StageSequence stages;
    private readonly IJobSession session;
    private readonly List<string> remarks = [];

    /// <summary>
    /// The error of each failed item. Its stored failure may be missing if the storage was full or unreachable.
    /// </summary>
    private readonly Dictionary<string, string> errors = [];
    private Stage? stage;
    private int stagesRun;

    public OpenJob(IStorage storage, Job job, JobPlan plan)
    {
        this.storage = storage;
        this.job = job;
        this.plan = plan;
        store = storage.Results(job.Request.Output, job.Id);
        records = new(storage, store);
        group = new(storage, job.Request);
        WorkSize size =
            Schedule.Stages.Count > 1 ? StageOutlines.TypicalSize(storage, plan.Cohort.Scans) : WorkSize.Clinical;
        stages = new(Schedule, plan.Cohort.Scans, size, (roster, position) => roster.Write(store, position), records);
        Warnings = [.. plan.Warnings, .. JobReport.Leftover(storage, job.Request)];
        session = LeaseScans();
    }

    public int Scans => plan.Cohort.Scans.Count;

    public IReadOnlyList<ExcludedScan> Excluded =>
        [.. plan.Cohort.Excluded.Select(one => new ExcludedScan(one.Scan.Source, one.Reason))];

    public IReadOnlyList<string> Warnings { get; }

    private Schedule Schedule => plan.Pipeline.Schedule;

    public Stage? NextStage(IReadOnlyList<Outcome> outcomes)
    {
        foreach ((WorkItem item, Outcome outcome) in (stage?.Items ?? []).Zip(outcomes))
        {
            if (outcome is { Status: ItemStatus.Failed, Error: { } error })
                errors[item.Name] = error;
        }

        if (Scans == 0 || (stagesRun == 1 && !(plan.RunsCohortSteps && TryLeaseGroup())))
            return null;
        stagesRun++;
        stage = stages.Next(outcomes);
        return stage is null || plan.RunsCohortSteps ? stage : stage with { Later = [] };
    }

    public IReadOnlyList<string> Finish()
    {
        Assignment[] cohortItems = [.. stages.CohortItems];
        ListedGroup? ownGroup =
            cohortItems.Length == 0
                ? null
                : new(
                    plan.Origin,
                    [.. cohortItems.Select(work => $"{work.CohortPartOf(Schedule).Call}")],
                    [.. cohortItems.Select(Listed)]
                );
        if (ownGroup is not null || !(plan.IsPartial || Schedule.CohortParts.Any()))
            remarks.AddRange(
                group.Leftovers(
                    plan.Pipeline,
                    cohortItems.Select(work => records.Success(work.Name(Schedule))).OfType<ItemRecord>()
                )
            );

        ListedScan[] own =
        [
            .. plan.Cohort.Scans.Select(Listed),
            .. plan.Cohort.Excluded.Select(one => new ListedScan(one.Scan.Source, one.Scan.Attributes, plan.Origin, [])
            {
                Exclusion = one.Reason,
            }),
        ];
        LeaseTable();
        remarks.AddRange(new FolderSummary(storage, store, job, plan).Write(own, ownGroup));
        session.Finish();
        return remarks;
    }

    public void Dispose() => session.Dispose();

    private void LeaseTable()
    {
        for (
            long start = Stopwatch.GetTimestamp();
            session.TryLease([CohortTable.FileName], out _) is null;
            Thread.Sleep(TablePause)
        )
        {
            if (Stopwatch.GetElapsedTime(start) > MaxTableWait)
                throw new InputException(
                    store.Root,
                    $"other jobs have held {CohortTable.FileName} for an hour",
                    "The scans' results are complete. Stop any job that hangs, and run the same command."
                );
        }
    }

    private IJobSession LeaseScans()
    {
        IJobSession? opened = null;
        string taken;
        try
        {
            opened = store.OpenSession();
            if (opened.TryLease([.. plan.Cohort.Scans.Select(scan => scan.Source)], out taken) is not null)
                return opened;
            opened.Finish();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            opened?.Dispose();
            throw OutputFolder.Unwritable(store.Root, fault);
        }

        throw new InputException(
            store.Root,
            $"another job is writing the results of {taken} to this folder",
            "Wait for it to end, or choose another output folder."
        );
    }

    /// <summary>Tries to lease group/, which another job may have written since this one was planned.</summary>
    private bool TryLeaseGroup()
    {
        ILease? lease = session.TryLease([GroupFolder.Name], out _);
        string? reason = lease is null
            ? $"Another job is writing {GroupFolder.Name}, so the cohort's steps were not run. Run the whole cohort when the jobs have ended."
            : group.ReasonToKeep(plan.Cohort);
        if (reason is null)
            return true;
        lease?.Release();
        remarks.Add(reason);
        return false;
    }

    /// <summary>The listing of a scan, with its items up to the first that failed.</summary>
    private ListedScan Listed(Scan scan)
    {
        List<ListedItem> items = [];
        foreach (Position position in stages.ScanStages.TakeWhile(_ => items is not [.., { Failure: not null }]))
            items.Add(Listed(new Assignment(position, scan)));
        return new(scan.Source, scan.Attributes, plan.Origin, items)
        {
            Cells = scan.Cells.Count > 0 ? scan.Cells : null,
        };
    }

    private ListedItem Listed(Assignment work)
    {
        string name = work.Name(Schedule);
        ItemRecord? Unwritten() =>
            errors.TryGetValue(name, out string? error) ? ItemRecord.Failure(job.Id, error)
            : records.Success(name) is null
                ? ItemRecord.Failure(
                    job.Id,
                    $"{work.Scan?.Image ?? name}: neither its results nor its error could be written. Make room on the disk and run again."
                )
            : null;
        return new(name, records.Failure(name) ?? Unwritten());
    }
}
