using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Server.Scaling;

/// <summary>
/// Decides the number of workers: the highest demand within the idle time, clamped to the limits. It therefore rises at
/// once and falls only after a lasting drop. A stage with little parallel work is no such drop, however long it takes,
/// because the backlog also counts the items of a job's later stages.
/// </summary>
internal sealed class ScalingPolicy(ScalingSettings settings)
{
    private readonly Queue<(TimeSpan Time, int Workers)> demands = [];

    /// <param name="now">The time on a monotonic clock.</param>
    /// <param name="replicas">The Deployment's current replica count.</param>
    public int Decide(TimeSpan now, Backlog backlog, int replicas)
    {
        // While the demand is unknown, as after a restart of the scheduler, the current count stands in for it.
        if (demands.Count == 0 || backlog.IsIncomplete)
            demands.Enqueue((now, replicas));

        int busy = backlog.Workers.Count(worker => worker is { Status: NodeStatus.Up, Load.Tasks: > 0 });
        demands.Enqueue((now, Math.Max(backlog.Wanted, Math.Min(busy, replicas))));
        while (now - demands.Peek().Time > settings.IdleTime)
            demands.Dequeue();
        return Math.Clamp(demands.Max(demand => demand.Workers), settings.MinWorkers, settings.MaxWorkers);
    }
}
