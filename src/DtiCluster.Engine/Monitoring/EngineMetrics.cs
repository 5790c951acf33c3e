using System.Diagnostics.Metrics;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Monitoring;

/// <summary>The demand for workers.</summary>
/// <param name="Items">
/// The number of scan and cohort items without an outcome, including running ones and later stages.
/// </param>
/// <param name="Wanted">
/// The number of workers that are worth starting, and at least as many as the largest scan needs.
/// </param>
/// <param name="Available">The number of workers that accept work.</param>
internal sealed record Backlog(int Jobs, int Items, int Wanted, int Available, IReadOnlyList<WorkerView> Workers)
{
    /// <summary>Whether some job is still listing its scans, so that the backlog may be far larger.</summary>
    public bool IsIncomplete { get; init; }
}

/// <summary>
/// One node's instruments. Every label has a small, fixed set of values, and every counter starts at zero for each.
/// </summary>
internal sealed class EngineMetrics : IDisposable
{
    public const string MeterName = "DtiCluster";

    private readonly Meter meter = new(MeterName);
    private readonly Histogram<double> stepDuration;
    private readonly long[] finished = new long[Enum.GetValues<ItemStatus>().Length];
    private readonly long[] retries = new long[Enum.GetValues<Ending>().Length];
    private Backlog? backlog;
    private long movedBytes;
    private long reservedBytes;
    private int tasks;

    /// <param name="capacity">The capacity of a worker; null on a coordinator.</param>
    /// <param name="members">Returns the cluster's members as this node sees them.</param>
    public EngineMetrics(Capacity? capacity, Func<long> tilesDone, Func<IReadOnlyList<NodeView>> members)
    {
        stepDuration = meter.CreateHistogram<double>(
            "dticluster.step.duration",
            "s",
            "Time that a task spent in a step.",
            null,
            new() { HistogramBucketBoundaries = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000] }
        );
        meter.CreateObservableGauge(
            "dticluster.resident_memory",
            () => Environment.WorkingSet,
            "By",
            "Memory of the node's process."
        );
        meter.CreateObservableGauge(
            "dticluster.members",
            () => CountNodes([.. members(), .. (backlog?.Workers ?? []).Select(NodeView.Of)]),
            null,
            "Nodes. Only the scheduler's coordinator counts the workers."
        );
        if (capacity is null)
            ObserveCoordinator();
        else
            ObserveWorker(capacity, tilesDone);
    }

    /// <summary>
    /// Sets the backlog to report. It is null while the scheduler runs on another node, which then reports it.
    /// </summary>
    public void Scheduling(Backlog? current) => backlog = current;

    public void WorkerHolds(int running, long bytes)
    {
        tasks = running;
        reservedBytes = bytes;
    }

    public void StepTook(string step, TimeSpan time) => stepDuration.Record(time.TotalSeconds, Tag("step", step));

    public void Moved(long bytes) => Interlocked.Add(ref movedBytes, bytes);

    public void Finished(ItemStatus status) => Interlocked.Increment(ref finished[(int)status]);

    public void Retried(Ending ending) => Interlocked.Increment(ref retries[(int)ending]);

    public void Dispose() => meter.Dispose();

    private static KeyValuePair<string, object?> Tag(string name, string value) => new(name, value);

    private static KeyValuePair<string, object?> Tag(string name, Enum value) =>
        new(name, value.ToString().ToLowerInvariant());

    private static IEnumerable<Measurement<int>> CountNodes(IReadOnlyList<NodeView> members) =>
        from role in Enum.GetValues<NodeRole>()
        from status in Enum.GetValues<NodeStatus>()
        select new Measurement<int>(
            members.Count(node => node.Role == role && node.Status == status),
            Tag("role", role),
            Tag("status", status)
        );

    private static IEnumerable<Measurement<long>> ByLabel<T>(string label, long[] counts, params T[] values)
        where T : Enum => values.Select(value => new Measurement<long>(counts[(int)(object)value], Tag(label, value)));

    private void ObserveCoordinator()
    {
        ObserveBacklog("dticluster.backlog", "Scans and cohort steps without an outcome, running or not.", current =>
            current.Items
        );
        ObserveBacklog("dticluster.unfinished_jobs", "Jobs that have been accepted and have not ended.", current =>
            current.Jobs
        );
        ObserveBacklog("dticluster.workers", "Workers that accept work.", current => current.Available);
        ObserveBacklog("dticluster.workers_wanted", "Workers that the unfinished jobs can use or need.", current =>
            current.Wanted
        );
        meter.CreateObservableCounter(
            "dticluster.scans",
            () => ByLabel("status", finished, Enum.GetValues<ItemStatus>()),
            null,
            "Scans and cohort steps by outcome."
        );
        meter.CreateObservableCounter(
            "dticluster.retries",
            () => ByLabel("cause", retries, Ending.Stopped, Ending.Faulted, Ending.HandedBack, Ending.Lost),
            null,
            "Attempts that were retried."
        );
    }

    private void ObserveBacklog(string name, string description, Func<Backlog, int> read) =>
        meter.CreateObservableGauge<int>(
            name,
            () => backlog is { } current ? [new(read(current))] : [],
            null,
            description
        );

    private void ObserveWorker(Capacity capacity, Func<long> tilesDone)
    {
        meter.CreateObservableGauge("dticluster.running_tasks", () => tasks, null, "Tasks in progress on this worker.");
        meter.CreateObservableGauge(
            "dticluster.reserved_memory",
            () => reservedBytes,
            "By",
            "Memory reserved by running tasks."
        );
        meter.CreateObservableGauge(
            "dticluster.memory_budget",
            () => capacity.MemoryBytes,
            "By",
            "The worker's --memory."
        );
        meter.CreateObservableCounter("dticluster.tiles", tilesDone, null, "Tiles that a kernel has been run on.");
        meter.CreateObservableCounter(
            "dticluster.transferred",
            () => movedBytes,
            "By",
            "Voxel data fetched from other workers."
        );
    }
}
