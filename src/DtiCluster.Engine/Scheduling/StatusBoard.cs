using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Scheduling;

/// <summary>What the scheduler remembers only to show it. No decision depends on it.</summary>
internal sealed class StatusBoard
{
    private const int SpansPerWorker = 1000;
    private const int LongestPath = 1000;

    private readonly Dictionary<string, JobUpdate> reports = [];
    private readonly Dictionary<string, Throughput> rates = [];
    private readonly Dictionary<string, Queue<TaskSpan>> spans = [];

    public void Record(JobUpdate report) => reports[report.JobId] = report;

    public void Record(Heartbeat beat)
    {
        if (!spans.TryGetValue(beat.Worker.Address, out Queue<TaskSpan>? latest))
            spans[beat.Worker.Address] = latest = [];
        foreach (TaskSpan span in beat.Ended)
            latest.Enqueue(span);
        while (latest.Count > SpansPerWorker)
            latest.Dequeue();
    }

    public void Tick(JobLedger ledger, Allocation allocation)
    {
        foreach (string ended in reports.Keys.Except(ledger.Unfinished.Select(entry => entry.Job.Id)).ToList())
        {
            reports.Remove(ended);
            rates.Remove(ended);
        }

        foreach (string gone in spans.Keys.Except(allocation.Workers.Keys).ToList())
            spans.Remove(gone);
        foreach ((string id, JobUpdate report) in reports)
            rates[id] = rates.GetValueOrDefault(id, Throughput.Unknown).With(DateTimeOffset.UtcNow, report.Tally);
    }

    /// <summary>A job that is still looking for its scans counts as one, so that workers start meanwhile.</summary>
    public Backlog Backlog(JobLedger ledger, Allocation allocation) =>
        new(
            ledger.Unfinished.Count,
            ledger.Unfinished.Sum(entry => reports.GetValueOrDefault(entry.Job.Id)?.Tally.Unfinished ?? 1),
            allocation.Available.Count()
        );

    public object Answer(object query, JobLedger ledger, Allocation allocation) =>
        query switch
        {
            GetJobs page => new JobList(
                ledger.Unfinished.Count + ledger.Finished.Count,
                [
                    .. ledger
                        .NewestFirst.Skip(page.Offset)
                        .Take(Math.Min(page.Limit, JobList.MostJobs))
                        .Select(entry => View(entry, allocation)),
                ]
            ),
            GetJob get => ledger.Find(get.JobId) is { } entry ? Detail(entry, allocation) : new NotFound(),
            GetWorkers => new WorkerList([
                .. Beats(allocation)
                    .Where(beat => beat.IsOfThisRelease)
                    .Select(beat => new WorkerView(beat.Worker.Address, beat.Capacity, beat.Draining, beat.Load)),
            ]),
            GetTimeline get => new Timeline([
                .. Beats(allocation)
                    .Select(beat => TimelineOf(beat, get.Since, Timeline.MostSpans / allocation.Workers.Count)),
            ]),
            _ => throw new ArgumentOutOfRangeException(nameof(query)),
        };

    private static IEnumerable<Heartbeat> Beats(Allocation allocation) =>
        allocation
            .Workers.Values.Select(worker => worker.Value)
            .OrderBy(beat => beat.Worker.Address, StringComparer.Ordinal);

    private WorkerTimeline TimelineOf(Heartbeat beat, DateTimeOffset since, int most) =>
        new(
            beat.Worker.Address,
            [.. spans[beat.Worker.Address].Concat(beat.Open).Where(span => span.End > since).TakeLast(most)]
        );

    private JobDetail Detail(LedgerEntry entry, Allocation allocation) =>
        new(
            View(entry, allocation),
            entry.Job.Request,
            entry.Ended?.Warnings ?? reports.GetValueOrDefault(entry.Job.Id)?.Warnings ?? [],
            entry.Ended?.Failures ?? []
        );

    private JobView View(LedgerEntry entry, Allocation allocation)
    {
        string id = entry.Job.Id;
        DateTimeOffset submitted = entry.Accepted.At;
        string input = Faults.Cut(entry.Job.Request.Input, LongestPath);
        string output = Faults.Cut(entry.Job.Request.Output, LongestPath);
        if (entry.Ended is { } ended)
        {
            JobState end =
                ended.Cancelled ? JobState.Cancelled
                : ended.Error is null ? JobState.Done
                : JobState.Failed;
            double? overall = ended.At > submitted ? ended.Tally.Done / (ended.At - submitted).TotalMinutes : null;
            return new(id, end, input, output, submitted, ended.At, ended.Tally, null, ended.Error, overall, null);
        }

        JobTally? tally = reports.GetValueOrDefault(id)?.Tally;
        string? waiting = entry.Cancelling ? null : WhyWaiting(id, tally, allocation);
        JobState state =
            entry.Cancelling ? JobState.Cancelling
            : waiting is null ? JobState.Running
            : JobState.Waiting;
        Throughput rate =
            state == JobState.Running ? rates.GetValueOrDefault(id, Throughput.Unknown) : Throughput.Unknown;
        return new(
            id,
            state,
            input,
            output,
            submitted,
            null,
            tally ?? new(),
            waiting,
            null,
            rate.ScansPerMinute,
            rate.SecondsLeft
        );
    }

    private static string? WhyWaiting(string jobId, JobTally? tally, Allocation allocation)
    {
        Claim[] claims =
        [
            .. allocation.Claims.Values.Select(claim => claim.Value).Where(claim => claim.JobId == jobId),
        ];
        if (
            tally is { Unfinished: 0 }
            || claims.Any(claim =>
                claim.Held?.Crew.All(member => allocation.Workers.ContainsKey(member.Address)) == true
            )
        )
            return null;
        if (!allocation.Available.Any() && Beats(allocation).FirstOrDefault(beat => !beat.IsOfThisRelease) is { } other)
            return $"The workers run version {other.Version}, and the scheduler {Product.Version}. Give every node the same.";
        if (!allocation.Available.Any())
            return "No worker is up. Start one with 'dticluster node --role worker'.";
        if (Placement.TooLarge(allocation, claims).FirstOrDefault() is { } refusal)
            return $"A scan is too large for the present workers, and fails unless more join: {refusal.Reason}";
        return tally is null ? "Its scans are being listed."
            : claims.Length > 0 ? "The workers are busy."
            : null;
    }
}
