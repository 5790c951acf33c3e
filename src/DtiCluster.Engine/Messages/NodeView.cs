namespace DtiCluster.Engine.Messages;

internal enum NodeRole
{
    Coordinator,
    Worker,
}

internal enum NodeStatus
{
    Joining,

    /// <summary>For a worker: the scheduler gives it work.</summary>
    Up,
    Leaving,

    /// <summary>For a worker: some coordinator has no link to it.</summary>
    Unreachable,

    /// <summary>A worker whose heartbeats have stopped.</summary>
    Lost,
}

/// <param name="Address">host:port, as in the timeline.</param>
/// <param name="Capacity">Of a worker that the scheduler hears from.</param>
/// <param name="Shards">Of jobs and items, on a coordinator.</param>
internal sealed record NodeView(
    string Address,
    NodeRole Role,
    NodeStatus Status,
    Capacity? Capacity,
    WorkerLoad? Load,
    int Shards,
    bool HasScheduler
)
{
    public static NodeView Of(WorkerView worker) =>
        new(AkkaAddress.Plain(worker.Address), NodeRole.Worker, worker.Status, worker.Capacity, worker.Load, 0, false);
}
