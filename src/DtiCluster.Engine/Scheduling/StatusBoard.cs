using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Scheduling;

/// <summary>The state that the scheduler keeps only for display. No scheduling decision depends on it.</summary>
internal sealed class StatusBoard(IAutoscaler? autoscaler = null)
{
    private const int SpansPerWorker = 1000;
    private const int MaxNotices = 20;

    // A worker is worth starting for two items per thread. Four threads are assumed until one has reported.
    private const int ItemsPerThread = 2;
    private const int DefaultThreads = 4;

    private readonly Dictionary<string, JobUpdate> reports = [];
    private readonly Dictionary<string, Queue<TaskSpan>> spans = [];
    private readonly Dictionary<string, List<string>> notices = [];
    private readonly LostWorkers lost = new();

    // The capacity of the worker that reported last. New workers are assumed to have the same.
    private Capacity? usual;

    /// <summary>Keeps a job's latest update. Its fraction does not fall while a new coordinator catches up.</summary>
    public void Record(JobUpdate report)
    {
        double reached = reports.GetValueOrDefault(report.JobId)?.Tally.Fraction ?? 0;
        reports[report.JobId] = report with
        {
            Tally = report.Tally with { Fraction = Math.Max(report.Tally.Fraction, reached) },
        };
    }

    /// <param name="allocation">The allocation from before the worker's claims were removed.</param>
    public void Lose(Heartbeat last, Allocation allocation)
    {
        lost.Add(last, allocation.Now);
        IEnumerable<Claim> claims = allocation.Claims.Values.Select(claim => claim.Value);
        foreach (
            string job in claims
                .Where(claim => claim.Held?.Workers.Contains(last.Worker) == true)
                .Select(claim => claim.JobId)
                .Distinct()
        )
        {
            notices.TryAdd(job, []);
            notices[job] =
            [
                .. notices[job].TakeLast(MaxNotices - 1),
                $"The worker at {AkkaAddress.Plain(last.Worker.Address)} was lost at {DateTimeOffset.UtcNow:HH:mm:ss} UTC. Its scans start over.",
            ];
        }
    }

    public void Record(Heartbeat beat, Allocation allocation)
    {
        usual = beat.Capacity;
        lost.Forget(allocation);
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
            reports.Remove(ended);
        foreach (
            string forgotten in notices
                .Keys.Except(ledger.Unfinished.Concat(ledger.Finished).Select(entry => entry.Job.Id))
                .ToList()
        )
            notices.Remove(forgotten);

        lost.Forget(allocation);
        foreach (string gone in spans.Keys.Except(Shown(allocation).Select(beat => beat.Worker.Address)).ToList())
            spans.Remove(gone);
    }

    /// <summary>
    /// Computes the backlog. A job that is still listing its scans counts as one item, so that workers start early.
    /// </summary>
    public Backlog Backlog(JobLedger ledger, Allocation allocation)
    {
        int items = ledger.Unfinished.Sum(entry => reports.GetValueOrDefault(entry.Job.Id)?.Tally.Unfinished ?? 1);
        int forSpeed = (int)Math.Ceiling((double)items / (ItemsPerThread * (usual?.Threads ?? DefaultThreads)));

        // The items include those of later stages, but a scan is in only one stage at a time.
        int scans = ledger.Unfinished.Sum(entry =>
            Math.Max(reports.GetValueOrDefault(entry.Job.Id)?.Tally.Scans ?? 0, 1)
        );
        int largestGroup = usual is null
            ? 0
            : allocation.Claims.Values.Max(claim => Placement.GroupSizeFor(claim.Value.Demand, usual.MemoryBytes)) ?? 0;
        return new(
            ledger.Unfinished.Count,
            items,
            Math.Max(Math.Min(forSpeed, scans), largestGroup),
            allocation.Available.Count(),
            Workers(allocation)
        )
        {
            IsIncomplete = ledger.Unfinished.Any(entry => !reports.ContainsKey(entry.Job.Id)),
        };
    }

    public object Answer(object query, JobLedger ledger, Allocation allocation) =>
        query switch
        {
            GetJobs page => new JobViews(ledger, allocation, reports, autoscaler).List(page),
            GetJob get => new JobViews(ledger, allocation, reports, autoscaler).Detail(get.JobId) is { } detail
                ? detail with
                {
                    Notices = notices.GetValueOrDefault(get.JobId, []),
                }
                : new NotFound(),
            GetWorkers => new WorkerList(Workers(allocation)),
            GetTimeline get => new Timeline([
                .. Shown(allocation).Select(beat => TimelineOf(beat, get.Since, Timeline.MaxSpans / spans.Count)),
            ]),
            _ => throw new ArgumentOutOfRangeException(nameof(query)),
        };

    private static IEnumerable<Heartbeat> Beats(Allocation allocation) =>
        allocation
            .Workers.Values.Select(worker => worker.Value)
            .OrderBy(beat => beat.Worker.Address, StringComparer.Ordinal);

    private IEnumerable<Heartbeat> Shown(Allocation allocation) => Beats(allocation).Concat(lost.Beats);

    private WorkerView[] Workers(Allocation allocation)
    {
        NodeStatus StatusOf(Heartbeat beat) =>
            !allocation.Workers.ContainsKey(beat.Worker.Address) ? NodeStatus.Lost
            : allocation.BadLinks.ContainsKey(beat.Worker.Address) ? NodeStatus.Unreachable
            : beat.Draining ? NodeStatus.Leaving
            : beat.IsOfThisRelease ? NodeStatus.Up
            : NodeStatus.Joining;

        return
        [
            .. Shown(allocation)
                .Select(beat => new WorkerView(beat.Worker.Address, beat.Capacity, StatusOf(beat), beat.Load)),
        ];
    }

    private WorkerTimeline TimelineOf(Heartbeat beat, DateTimeOffset since, int most) =>
        new(
            beat.Worker.Address,
            [.. spans[beat.Worker.Address].Concat(beat.Open).Where(span => span.End > since).TakeLast(most)]
        );
}
