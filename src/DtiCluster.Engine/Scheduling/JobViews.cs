using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Scheduling;

/// <summary>Describes jobs to clients: ended ones from the ledger, and unfinished ones from their latest updates.</summary>
internal sealed class JobViews(
    JobLedger ledger,
    Allocation allocation,
    IReadOnlyDictionary<string, JobUpdate> updates,
    IAutoscaler? autoscaler = null
)
{
    private const int MaxPathLength = 1000;

    private readonly Dictionary<string, string> latestWriters = ledger.LatestWriters();

    public JobList List(GetJobs page) =>
        new(
            ledger.Unfinished.Count + ledger.Finished.Count,
            [.. ledger.NewestFirst.Skip(page.Offset).Take(Math.Min(page.Limit, JobList.MaxJobs)).Select(View)]
        )
        {
            ScalingProblem = autoscaler?.Problem,
        };

    public JobDetail? Detail(string jobId)
    {
        if (ledger.Find(jobId) is not { } entry)
            return null;
        JobResult? ended = entry.Ended;
        JobUpdate? update = updates.GetValueOrDefault(jobId);
        return new(View(entry), entry.Job.Request, ended?.Warnings ?? update?.Warnings ?? [], ended?.Failures ?? [])
        {
            Warned = ended?.Warned ?? [],
            Excluded = ended?.Excluded ?? update?.Excluded ?? [],
            Stages = ended?.Stages ?? update?.Stages ?? [],
        };
    }

    private JobView View(LedgerEntry entry)
    {
        JobRequest request = entry.Job.Request;
        var accepted = new JobView(
            entry.Job.Id,
            JobState.Waiting,
            Faults.Cut(request.Input, MaxPathLength),
            Faults.Cut(request.Output, MaxPathLength),
            entry.Accepted.At,
            Ended: null,
            new JobTally(),
            Waiting: null,
            Error: null,
            ScansPerMinute: null,
            SecondsLeft: null
        );
        return entry.Ended is { } result ? Ended(accepted, result, request) : Unfinished(accepted, entry.Cancelling);
    }

    private JobView Ended(JobView job, JobResult result, JobRequest request)
    {
        JobState state =
            result.Cancelled ? JobState.Cancelled
            : result.Error is null ? JobState.Done
            : JobState.Failed;
        string? writer = latestWriters.GetValueOrDefault(request.Output);
        return job with
        {
            State = state,
            Ended = result.At,
            Tally = result.Tally,
            Error = result.Error,
            ScansPerMinute =
                result.At > job.Submitted ? result.Tally.Done / (result.At - job.Submitted).TotalMinutes : null,
            HasReport = state == JobState.Done && !request.NoReport,
            SupersededBy = result.Tally.Scans > 0 && writer != job.Id ? writer : null,
        };
    }

    private JobView Unfinished(JobView job, bool isCancelling)
    {
        JobUpdate? update = updates.GetValueOrDefault(job.Id);
        JobTally tally = update?.Tally ?? job.Tally;
        string? waiting = isCancelling ? null : Waiting.Reason(job.Id, update?.Tally, allocation, autoscaler);
        JobState state =
            isCancelling ? JobState.Cancelling
            : waiting is null ? JobState.Running
            : JobState.Waiting;
        double? secondsLeft = state == JobState.Running ? update?.SecondsLeft : null;

        // In a job of several stages no scan finishes until the last, so the rate counts the work left in whole scans.
        double scansOfWork = tally.Scans * (1 - tally.Fraction / JobTally.FractionBeforeReport);
        return job with
        {
            State = state,
            Tally = tally,
            Waiting = waiting,
            Stage = update?.Stage,
            SecondsLeft = secondsLeft,
            ScansPerMinute = secondsLeft > 0 ? TimeSpan.SecondsPerMinute * scansOfWork / secondsLeft : null,
        };
    }
}
