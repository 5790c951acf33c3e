using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Jobs;

/// <summary>Describes a job's items, scans and stages in pages that fit in a message.</summary>
internal static class SubjectPages
{
    private const int MaxTextLength = 1000;
    private const int MaxWarnings = 3;
    private const int MaxStages = 200;

    public static SubjectPage Page(this JobProgress job, GetSubjects query)
    {
        SubjectView[] items = [.. job.ItemViews()];
        SubjectView[] all = query.ByScan ? [.. job.ScanViews(items)] : items;
        SubjectView[] matches = Array.FindAll(all, query.Matches);
        return new(
            matches.Length,
            [.. matches.Skip(query.Offset).Take(Math.Min(query.Limit, SubjectPage.MaxSubjects)).Select(Truncated)],
            string.Concat(
                all.Take(SubjectPage.MaxCells)
                    .Select(subject => query.ByScan ? job.LetterOfScan(subject) : SubjectPage.LetterOf(subject.State))
            )
        );
    }

    /// <summary>Returns the stages that have started and those that may follow.</summary>
    public static IReadOnlyList<StageView> StageViews(this JobProgress job) =>
        [.. Enumerable.Range(0, Math.Min(job.Stages.Count + job.Later.Count, MaxStages)).Select(job.StageView)];

    public static StageView? CurrentStage(this JobProgress job) =>
        job.Stages.IsEmpty ? null : job.StageView(job.Stages.Count - 1);

    /// <summary>Returns the first few texts, each cut to a bounded length.</summary>
    public static IReadOnlyList<string> Truncate(IEnumerable<string> texts, int count) =>
        [.. texts.Take(count).Select(Truncate)];

    public static string Truncate(string text) => Faults.Cut(text, MaxTextLength);

    private static StageView StageView(this JobProgress job, int index)
    {
        (StageOutline stage, int finished) =
            index < job.Stages.Count
                ? (job.Stages[index].Outline, job.Stages[index].Finished)
                : (job.Later[index - job.Stages.Count], 0);
        int count = job.Stages.Count + job.Later.Count;
        return new(index + 1, count, Truncate(stage.Title), stage.IsPerScan, stage.Items, finished);
    }

    private static IEnumerable<SubjectView> ItemViews(this JobProgress job)
    {
        int stage = 0;
        foreach ((int index, WorkItem item) in job.Items.Index())
        {
            while (stage < job.Stages.Count && job.Stages[stage].FirstItem <= index)
                stage++;
            Outcome? outcome = index < job.Outcomes.Count ? job.Outcomes[index] : null;
            string? step = job.Active.GetValueOrDefault(index)?.Step;
            SubjectState state = outcome?.Status switch
            {
                ItemStatus.Done => SubjectState.Done,
                ItemStatus.Skipped => SubjectState.Skipped,
                ItemStatus.Failed => SubjectState.Failed,
                _ => step is null ? SubjectState.Waiting : SubjectState.Running,
            };
            yield return new(index, item.Name, state, step, outcome?.Error, outcome?.Warnings ?? [])
            {
                Scan = item.Scan,
                Stage = stage,
            };
        }
    }

    /// <summary>Merges the items of each scan. A scan that has stages left is waiting, or running.</summary>
    private static IEnumerable<SubjectView> ScanViews(this JobProgress job, SubjectView[] items) =>
        items
            .Where(item => item.Scan is not null)
            .GroupBy(item => item.Scan!)
            .Select(
                (scan, index) =>
                    scan.Last() with
                    {
                        Index = index,
                        Name = scan.Key,
                        Warnings = [.. scan.SelectMany(item => item.Warnings).Distinct()],
                        State = scan.Last().State switch
                        {
                            not (SubjectState.Done or SubjectState.Skipped) and var state => state,
                            _ when job.PartlyDone.ContainsKey(scan.Key) => SubjectState.Waiting,
                            _ when scan.Any(item => item.State == SubjectState.Done) => SubjectState.Done,
                            _ => SubjectState.Skipped,
                        },
                    }
            );

    private static char LetterOfScan(this JobProgress job, SubjectView scan)
    {
        char letter =
            scan.State == SubjectState.Waiting && job.PartlyDone.ContainsKey(scan.Name)
                ? SubjectPage.PartlyDone
                : SubjectPage.LetterOf(scan.State);
        return scan.Warnings.Count > 0 ? char.ToUpperInvariant(letter) : letter;
    }

    private static SubjectView Truncated(SubjectView subject) =>
        subject with
        {
            Error = subject.Error is { } error ? Truncate(error) : null,
            Warnings = Truncate(subject.Warnings, MaxWarnings),
        };
}
