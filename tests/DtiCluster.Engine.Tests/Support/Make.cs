using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Tests.Support;

/// <summary>Creates messages with simple default values.</summary>
internal static class Make
{
    public static Job Job { get; } = new("job", FakeWorkload.Request);

    public static WorkItem Item { get; } = new("sub-0", "");

    /// <summary>1000 bytes on one worker, 600 on each of two, 400 on each of four.</summary>
    public static Demand Demand { get; } = new(800, 200, 8, WorthSpreading: false);

    public static Outcome Done { get; } = new(ItemStatus.Done, null, []);

    public static Heartbeat Beat(string name, int threads = 1, long memory = 10_000, bool draining = false) =>
        new(new(name, name, name), new(threads, memory), draining, new WorkerLoad(0, 0, 0, 0), [], []);

    public static Claim Claim(string job, int order, Demand? demand = null, bool alone = false) =>
        new($"{job}{order}", job, order, demand ?? Demand, alone);
}
