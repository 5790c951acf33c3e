using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Server.Api;

namespace DtiCluster.Cli.Remote;

/// <summary>Follows a job on a cluster, and reports the same events as a local job.</summary>
internal sealed class RemoteJob(ClusterClient client, string id, Action<JobEvent> report)
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(0.3);

    // A new job coordinator starts from the first item again, so the client remembers what it has reported.
    private readonly HashSet<int> reportedItems = [];
    private readonly HashSet<string> reportedNotices = [];
    private bool started;
    private int reportedStages;
    private int reportedWarnings;

    public async Task<JobSummary> Follow(CancellationToken cancellation)
    {
        (int, int, int, StageView?) seen = default;
        while (true)
        {
            JobDescription description = await client.Job(id, cancellation);
            (JobStatus job, _, IReadOnlyList<string> warnings) = description;
            foreach (string notice in description.Notices.Where(reportedNotices.Add))
                report(new JobNoticed(notice));

            JobTally tally = job.Tally;
            if (!started && tally.Scans > 0)
            {
                started = true;
                reportedWarnings = warnings.Count;
                report(new JobStarted(tally.Scans, tally.Excluded, warnings));
            }

            if (seen != (tally.Done, tally.Skipped, tally.Failed, job.Stage) || (started && job.Ended is not null))
                await ReportFinished(description.Stages, cancellation);
            seen = (tally.Done, tally.Skipped, tally.Failed, job.Stage);
            ReportStagesUpTo(job.Stage?.Number ?? 0, description.Stages);
            if (started && job.Ended is not null && warnings.Count > reportedWarnings)
                report(new JobWarned([.. warnings.Skip(reportedWarnings)]));
            if (job.Ended is not null)
                return new(
                    tally.Done,
                    tally.Skipped,
                    tally.Failed,
                    tally.Warnings,
                    job.State == JobState.Cancelled,
                    job.Error
                );
            report(new JobAdvanced(tally.Fraction, job.Waiting ?? $"{tally.Running} running", job.SecondsLeft));
            await Task.Delay(Pause, cancellation);
        }
    }

    private static ItemStatus? OutcomeOf(SubjectState state) =>
        state switch
        {
            SubjectState.Done => ItemStatus.Done,
            SubjectState.Skipped => ItemStatus.Skipped,
            SubjectState.Failed => ItemStatus.Failed,
            _ => null,
        };

    private void ReportStagesUpTo(int number, IReadOnlyList<StageView> stages)
    {
        while (reportedStages < Math.Min(number, stages.Count))
            report(new StageStarted(stages[reportedStages++]));
    }

    /// <summary>Reports the newly finished items. Each page's grid shows which later page has any.</summary>
    private async Task ReportFinished(IReadOnlyList<StageView> stages, CancellationToken cancellation)
    {
        int? offset = Enumerable.Range(0, reportedItems.Count + 1).First(index => !reportedItems.Contains(index));
        while (offset is { } from)
        {
            SubjectPage page = await client.Subjects(id, from, only: null, cancellation);
            foreach (SubjectView item in page.Subjects)
            {
                if (OutcomeOf(item.State) is not { } status || !reportedItems.Add(item.Index))
                    continue;
                ReportStagesUpTo(item.Stage, stages);
                report(new ItemFinished(new(item.Name, "", item.Scan), new(status, item.Error, item.Warnings)));
            }

            bool IsNew(int index) =>
                !reportedItems.Contains(index)
                && page.Grid[index] != SubjectPage.LetterOf(SubjectState.Waiting)
                && page.Grid[index] != SubjectPage.LetterOf(SubjectState.Running);
            offset = Enumerable
                .Range(0, page.Grid.Length)
                .Skip(from + SubjectPage.MaxSubjects)
                .Where(IsNew)
                .Cast<int?>()
                .FirstOrDefault();
        }
    }
}
