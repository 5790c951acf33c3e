using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

/// <summary>The last heartbeats of workers that fell silent, which stay on view for a while.</summary>
internal sealed class LostWorkers
{
    private const int TicksOnView = 900;
    private const int MostOnView = 50;

    private readonly List<LastSeen<Heartbeat>> lost = [];

    public IEnumerable<Heartbeat> Beats => lost.Select(worker => worker.Value);

    public void Add(Heartbeat last, long now)
    {
        lost.Add(new(last with { Load = last.Load with { Tasks = 0, ReservedBytes = 0, ResidentBytes = 0 } }, now));
        if (lost.Count > MostOnView)
            lost.RemoveAt(0);
    }

    /// <summary>Forgets the old ones, and those at whose address a worker is heard again.</summary>
    public void Forget(Allocation allocation) =>
        lost.RemoveAll(worker =>
            allocation.Now - worker.Tick > TicksOnView || allocation.Workers.ContainsKey(worker.Value.Worker.Address)
        );
}
