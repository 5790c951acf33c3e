using DtiCluster.Contracts;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>
/// Writes the table and the report of a whole output folder: a job's own scans, and those that other jobs have left.
/// </summary>
internal sealed class FolderSummary(IStorage storage, IResultStore store, Job job, JobPlan plan)
{
    private readonly JobRecords records = new(storage, store);

    private JobRequest Request => job.Request;

    private Origin Origin => plan.Origin;

    /// <param name="own">The job's scans.</param>
    /// <param name="ownGroup">Null if the job has not run the cohort's steps.</param>
    /// <returns>What the user should be told: the flags of the job's scans, and remarks on the others.</returns>
    public string[] Write(IReadOnlyList<ListedScan> own, ListedGroup? ownGroup)
    {
        var earlier = Listing.Read(storage, store.Root);
        HashSet<string> sources = [.. own.Select(scan => scan.Source)];
        ListedScan[] others =
        [
            .. earlier
                .Scans.Concat(Unlisted(sources.Concat(earlier.Scans.Select(scan => scan.Source))))
                .Where(scan => !sources.Contains(scan.Source) && IsStillThere(scan)),
        ];
        ListedScan[] scans =
        [
            .. (ownGroup is null ? WithLaterPasses(own, earlier) : own)
                .Concat(others)
                .OrderBy(scan => scan.Source, StringComparer.Ordinal),
        ];
        var listing = new Listing(scans, ownGroup ?? earlier.Group);
        ScanRow[] rows = Quality.Flag([
            .. scans.Select(scan => ScanRow.Of(scan, [.. scan.Items.Select(RecordOf).OfType<ItemRecord>()])),
        ]);
        string[] remarks = [.. Remarks(others)];

        listing.Write(store);
        DatasetDescription.Write(storage, store, Origin.Steps);
        store.Put(CohortTable.FileName, stream => CohortTable.Write(stream, rows));
        if (!Request.NoReport)
        {
            GroupRow[] groupRows = [.. GroupRows(listing.Group)];
            HashSet<string> alike =
            [
                .. scans.Where(scan => scan.Origin?.HasStepsOf(Origin) ?? true).Select(scan => scan.Source),
            ];
            var methods = MethodsSection.Of(
                plan.Pipeline,
                [.. rows.Where(row => alike.Contains(row.Source))],
                WithoutResult(listing.Group, groupRows),
                groupRows
            );
            store.Put(Bibliography.FileName, stream => Bibliography.Write(stream, methods.Works));
            store.Put(
                JobReport.FileName,
                new JobReport(
                    storage,
                    Request,
                    methods.ForReport,
                    [.. plan.Warnings, .. remarks],
                    rows,
                    groupRows
                ).Write
            );
        }

        return
        [
            .. from row in rows
            where sources.Contains(row.Source)
            from flag in row.Flags
            where flag.Reason is not null
            select $"{row.Source}: {flag.Reason}",
            .. remarks,
        ];
    }

    private ItemRecord? RecordOf(ListedItem item) => item.Failure ?? records.Success(item.Name);

    /// <summary>The item of a scan's first pass has the scan's own name, and has written its mask.</summary>
    private IEnumerable<ListedScan> Unlisted(IEnumerable<string> listed) =>
        from item in records.Items().Except(listed)
        where
            records
                .Success(item)
                ?.Results.Any(path => Path.GetFileName(path).StartsWith(item + "_", StringComparison.Ordinal))
            ?? false
        select new ListedScan(item, new Dictionary<string, string>(), null, [new(item, null)]);

    /// <summary>A scan goes with its files. One that failed has none, and goes when it has left its input.</summary>
    private bool IsStillThere(ListedScan scan) =>
        scan.Items[0].Failure is null
            ? records.Success(scan.Items[0].Name)?.Results.Any(Exists) ?? false
            : !HasLeftTheInput(scan);

    private bool Exists(string result) => storage.Describe(Path.Combine(store.Root, result)).Kind == EntryKind.File;

    private bool HasLeftTheInput(ListedScan other) =>
        Request.Participants.Count == 0 && other.Origin?.Input == Request.Input;

    /// <summary>
    /// For a job that stopped after the first pass: where that was up to date, the later ones still hold.
    /// </summary>
    private IEnumerable<ListedScan> WithLaterPasses(IReadOnlyList<ListedScan> own, Listing earlier)
    {
        var before = earlier
            .Scans.Where(scan => scan.Origin?.HasStepsOf(Origin) ?? false)
            .ToDictionary(scan => scan.Source);
        return own.Select(scan =>
            before.TryGetValue(scan.Source, out ListedScan? old)
            && RecordOf(scan.Items[0]) is { Error: null } first
            && first.JobId != job.Id
                ? scan with
                {
                    Items = [scan.Items[0], .. old.Items.Skip(1)],
                }
                : scan
        );
    }

    private IEnumerable<string> Remarks(ListedScan[] others)
    {
        string[] gone = [.. others.Where(HasLeftTheInput).Select(scan => scan.Source)];
        string[] unlike =
        [
            .. others.Where(scan => scan.Origin?.HasStepsOf(Origin) == false).Select(scan => scan.Source),
        ];
        if (gone.Length > 0)
            yield return $"The table also lists an earlier run's scans that are no part of this one: {Prose.List(gone)}. Delete their results to drop them.";
        if (unlike.Length > 0)
            yield return $"The table also lists scans that another pipeline made, to which the report's methods do not apply: {Prose.List(unlike)}.";
    }

    /// <summary>Without the parts that only hand values on, unless they have something to say.</summary>
    private IEnumerable<GroupRow> GroupRows(ListedGroup? listed) =>
        from entry in listed is null || !(Origin.HasStepsOf(listed.Origin) || plan.IsPartial)
            ? []
            : listed.Items.Zip(listed.Calls)
        let record = RecordOf(entry.First)
        where record is not null
        let files = record.Results.Where(Exists).ToArray()
        where record.Error is not null || files.Length > 0 || record.Warnings.Count > 0
        select new GroupRow(
            StepCall.Parse(entry.Second, store.Root),
            record.Error,
            files,
            record.Warnings,
            record.Measures
        );

    /// <summary>The steps that have failed, or that wait for the cohort's.</summary>
    private IEnumerable<StepCall> WithoutResult(ListedGroup? group, GroupRow[] rows) =>
        group?.Origin.HasStepsOf(Origin) ?? false
            ? plan.Pipeline.Calls.Where(call => rows.Any(row => row.Error is not null && $"{row.Call}" == $"{call}"))
            : plan.Pipeline.Schedule.Parts.Where(part => part.Stage > 0).Select(part => part.Call);
}
