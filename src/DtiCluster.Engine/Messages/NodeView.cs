namespace DtiCluster.Engine.Messages;

internal enum NodeRole
{
    Coordinator,
    Worker,
}

internal enum NodeStatus
{
    Joining,

    /// <summary>The node is fully operational. A worker in this state is given work.</summary>
    Up,
    Leaving,

    /// <summary>At least one coordinator has no link to the node.</summary>
    Unreachable,

    /// <summary>The worker's heartbeats have stopped.</summary>
    Lost,
}

/// <param name="Address">The node's host:port, as in the timeline.</param>
/// <param name="Capacity">The capacity of a worker; null for a coordinator.</param>
/// <param name="Shards">The number of job and item shards on a coordinator.</param>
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
