using DtiCluster.Contracts;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>Writes the table and the report of a whole output folder: a job's own scans, and those that other jobs have left.</summary>
internal sealed class FolderSummary(IStorage storage, IResultStore store, Job job, JobPlan plan)
{
    private readonly JobRecords records = new(storage, store);
    private readonly Dictionary<string, bool> sameInputs = [];

    private JobRequest Request => job.Request;

    private Origin Origin => plan.Origin;

    /// <param name="own">The job's scans, including the excluded ones.</param>
    /// <param name="ownGroup">Null if the job has not run the cohort steps.</param>
    /// <returns>The warnings for the user: the flags of the job's scans, and remarks on the rest of the folder.</returns>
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

        var state = new GroupState();
        ScanRow RowOf(ListedScan scan)
        {
            ItemRecord[] items = [.. scan.Items.Select(RecordOf).OfType<ItemRecord>()];
            state.Add(scan, items);
            return ScanRow.Of(scan, items);
        }

        ScanRow[] rows = Quality.Flag([.. scans.Select(RowOf)]);
        (ListedGroup? group, string? groupRemark) = ownGroup is null
            ? state.Assess(earlier.Group, Origin)
            : (state.Stamp(ownGroup, sources), null);
        string[] remarks =
        [
            .. Remarks(own, others, earlier),
            .. groupRemark is null ? Array.Empty<string>() : [groupRemark],
        ];

        new Listing(scans, group).Write(store);
        DatasetDescription.Write(storage, store, Origin);
        store.Put(CohortTable.FileName, stream => CohortTable.Write(stream, rows));
        if (!Request.NoReport)
            WriteReport(scans, rows, group is { IsOutdated: false } ? group : null, remarks);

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

    private void WriteReport(ListedScan[] scans, ScanRow[] rows, ListedGroup? group, string[] remarks)
    {
        GroupRow[] groupRows = group is null ? [] : [.. GroupRows(group)];
        HashSet<string> alike =
        [
            .. scans.Where(scan => scan.Origin?.HasStepsOf(Origin) ?? true).Select(scan => scan.Source),
        ];
        IEnumerable<StepCall> withoutResult = group is null
            ? plan.Pipeline.Schedule.Parts.Where(part => part.Stage > 0).Select(part => part.Call)
            : groupRows.Where(row => row.Error is not null).Select(row => row.Call);
        var methods = MethodsSection.Of(
            plan.Pipeline,
            [.. rows.Where(row => alike.Contains(row.Source))],
            withoutResult,
            groupRows
        );
        store.Put(Bibliography.FileName, stream => Bibliography.Write(stream, methods.Works));
        store.Put(
            JobReport.FileName,
            new JobReport(storage, Request, methods.ForReport, [.. plan.Warnings, .. remarks], rows, groupRows).Write
        );
    }

    private ItemRecord? RecordOf(ListedItem item) => item.Failure ?? records.Success(item.Name);

    /// <summary>Scans that have records but no entry. The item of a first pass has the scan's own name, and has written its mask.</summary>
    private IEnumerable<ListedScan> Unlisted(IEnumerable<string> listed) =>
        from item in records.Items().Except(listed)
        where
            records
                .Success(item)
                ?.Results.Any(path => Path.GetFileName(path).StartsWith(item + "_", StringComparison.Ordinal))
            ?? false
        select new ListedScan(item, new Dictionary<string, string>(), null, [new(item, null)]);

    /// <summary>A scan stays listed while it has files. One that failed or is excluded stays until it leaves its input.</summary>
    private bool IsStillThere(ListedScan scan) =>
        (scan.Items is [{ Failure: null }, ..] || scan.Exclusion is not null)
            && (records.Success(scan.Source)?.Results.Any(Exists) ?? false)
        || (scan.Items is not [{ Failure: null }, ..] && !HasLeftTheInput(scan));

    private bool Exists(string result) => storage.Describe(Path.Combine(store.Root, result)).Kind == EntryKind.File;

    private bool HasLeftTheInput(ListedScan other) =>
        Request.Participants.Count == 0
        && other.Origin is { } origin
        && (
            sameInputs.TryGetValue(origin.Input, out bool same)
                ? same
                : sameInputs[origin.Input] = origin.HasInput(storage, Request.Input)
        );

    /// <summary>For a job that stopped after the first pass: where that pass was up to date, the later ones are still valid.</summary>
    private IEnumerable<ListedScan> WithLaterPasses(IReadOnlyList<ListedScan> own, Listing earlier)
    {
        var before = earlier
            .Scans.Where(scan => scan.Origin?.HasStepsOf(Origin) ?? false)
            .ToDictionary(scan => scan.Source);
        return own.Select(scan =>
            before.TryGetValue(scan.Source, out ListedScan? old)
            && scan.Items is [var first, ..]
            && RecordOf(first) is { Error: null } record
            && record.JobId != job.Id
                ? scan with
                {
                    Items = [first, .. old.Items.Skip(1)],
                }
                : scan
        );
    }

    private IEnumerable<string> Remarks(IReadOnlyList<ListedScan> own, ListedScan[] others, Listing earlier)
    {
        static string[] Names(IEnumerable<ListedScan> scans) => [.. scans.Select(scan => scan.Source)];
        ListedScan[] processed = Array.FindAll(others, scan => scan.Exclusion is null);
        if (Names(processed.Where(HasLeftTheInput)) is [_, ..] gone)
            yield return $"The table also lists an earlier run's scans that are no part of this one: {Prose.List(gone)}. Delete their results to drop them.";
        if (Names(processed.Where(scan => scan.Origin?.HasStepsOf(Origin) == false)) is [_, ..] unlike)
            yield return $"The table also lists scans that another pipeline made, to which the report's methods do not apply: {Prose.List(unlike)}.";
        if (
            Names(earlier.Scans.Where(scan => scan.Exclusion is not null))
                .Intersect(Names(own.Where(scan => scan.Exclusion is null)))
                .ToArray()
            is [_, ..] back
        )
            yield return $"An earlier run excluded these scans, and this one includes them: {Prose.List(back)}. Give --exclude in every run to keep them out.";
    }

    /// <summary>The cohort items, without those that only pass values on and have nothing to report.</summary>
    private IEnumerable<GroupRow> GroupRows(ListedGroup listed) =>
        from entry in listed.Items.Zip(listed.Calls)
        let record = RecordOf(entry.First)
        where record is not null
        let files = record.Results.Where(Exists).ToArray()
        where record.Error is not null || files.Length > 0 || record.Warnings.Count > 0
        from call in plan.Pipeline.Calls.Where(call => $"{call}" == entry.Second).Take(1)
        select new GroupRow(call, record.Error, files, record.Warnings, record.Measures);
}
