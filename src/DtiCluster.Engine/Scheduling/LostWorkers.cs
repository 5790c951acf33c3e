using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

/// <summary>The last heartbeats of lost workers, which remain listed for a limited time.</summary>
internal sealed class LostWorkers
{
    private const int RetentionTicks = 900;
    private const int MaxRetained = 50;

    private readonly List<LastSeen<Heartbeat>> lost = [];

    public IEnumerable<Heartbeat> Beats => lost.Select(worker => worker.Value);

    public void Add(Heartbeat last, long now)
    {
        lost.Add(new(last with { Load = last.Load with { Tasks = 0, ReservedBytes = 0, ResidentBytes = 0 } }, now));
        if (lost.Count > MaxRetained)
            lost.RemoveAt(0);
    }

    /// <summary>Removes expired entries, and those whose address belongs to a live worker again.</summary>
    public void Forget(Allocation allocation) =>
        lost.RemoveAll(worker =>
            allocation.Now - worker.Tick > RetentionTicks || allocation.Workers.ContainsKey(worker.Value.Worker.Address)
        );
}
