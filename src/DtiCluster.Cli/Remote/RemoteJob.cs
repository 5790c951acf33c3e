using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Server.Api;

namespace DtiCluster.Cli.Remote;

/// <summary>Follows a job on a cluster, and reports it in the events of a job on this machine.</summary>
internal sealed class RemoteJob(ClusterClient client, string id, Action<JobEvent> report)
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(0.3);

    // A new coordinator counts from zero again, so what has been told is remembered here.
    private readonly HashSet<int> told = [];
    private readonly HashSet<string> reportedNotices = [];
    private bool started;
    private int reportedWarnings;

    public async Task<JobSummary> Follow(CancellationToken cancellation)
    {
        (int, int, int) seen = default;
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
                report(new JobStarted(tally.Scans, warnings));
            }

            if (seen != (tally.Done, tally.Skipped, tally.Failed) || (started && job.Ended is not null))
                await ReportFinished(tally.Scans, cancellation);
            seen = (tally.Done, tally.Skipped, tally.Failed);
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
            report(new JobAdvanced(tally.Fraction, job.Waiting ?? $"{tally.Running} running"));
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

    /// <summary>Each page comes with the state of every item, which says where the next news is.</summary>
    private async Task ReportFinished(int scans, CancellationToken cancellation)
    {
        int? offset = Enumerable.Range(0, told.Count + 1).First(index => !told.Contains(index));
        while (offset is { } from)
        {
            SubjectPage page = await client.Subjects(id, from, only: null, cancellation);
            foreach (SubjectView item in page.Subjects)
            {
                if (OutcomeOf(item.State) is { } status && told.Add(item.Index))
                    report(
                        new ItemFinished(
                            new(item.Name, "", IsScan: item.Index < scans),
                            new(status, item.Error, item.Warnings)
                        )
                    );
            }

            bool IsNews(int index) =>
                !told.Contains(index)
                && page.Grid[index] != SubjectPage.LetterOf(SubjectState.Waiting)
                && page.Grid[index] != SubjectPage.LetterOf(SubjectState.Running);
            offset = Enumerable
                .Range(0, page.Grid.Length)
                .Skip(from + SubjectPage.MaxSubjects)
                .Where(IsNews)
                .Cast<int?>()
                .FirstOrDefault();
        }
    }
}
