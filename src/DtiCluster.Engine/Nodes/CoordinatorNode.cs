using Akka.Actor;
using Akka.Cluster;
using Akka.Hosting;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;
using DtiCluster.Engine.Workers;
using Microsoft.Extensions.Logging;

namespace DtiCluster.Engine.Nodes;

/// <summary>
/// Keeps this process in the cluster until it is told to stop, with a new actor system whenever the last one is of no
/// more use.
/// </summary>
/// <param name="resources">None on a coordinator.</param>
internal sealed class ClusterNode(
    NodeSettings settings,
    Remoting remoting,
    IWorkload workload,
    WorkerResources? resources,
    ILogger log
)
{
    private const int FileThreadCount = 8;

    /// <summary>Longer than the cluster takes to remove a lost member, which holds up those that are joining.</summary>
    private const int ChecksWithoutQuorum = 120;

    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(250);

    private volatile Incarnation? current;
    private volatile bool leaving;

    public Incarnation? Current => current;

    public bool IsReady =>
        !leaving
        && current is { Status: MemberStatus.Up } node
        && node.Coordinators.Except(node.Cluster.State.Unreachable).Count() >= settings.Quorum;

    /// <summary>The members as this node sees them, without asking any other.</summary>
    public IReadOnlyList<NodeView> Members =>
        current?.Cluster.State is { } state ? [.. state.Members.Select(member => View(member, state))] : [];

    public async Task Run(CancellationToken stop)
    {
        using var files = new FileThreads(resources is null ? FileThreadCount : 0);
        using var metrics = new EngineMetrics(resources?.Capacity, () => resources!.TilesDone, () => Members);
        var engine = new EngineContext(workload, Timeouts.Cluster, files) { Log = log, Metrics = metrics };
        string address = settings.Address.ToString();
        string seeds = string.Join(", ", settings.Seeds);
        while (!stop.IsCancellationRequested)
        {
            log.Joining(settings.RoleName, address, seeds);
            await using Incarnation incarnation = await Incarnation.Start(akka => Wire(akka, engine));
            current = incarnation;
            if (await Watch(incarnation, stop) is { } cause)
            {
                log.Rejoining(cause);
                if (incarnation.Status is not null && !incarnation.Cluster.IsTerminated)
                    incarnation.Cluster.Down(incarnation.Cluster.SelfAddress);
            }
            else
            {
                await Drain(incarnation);
            }

            current = null;
        }
    }

    private static NodeView View(Member member, ClusterEvent.CurrentClusterState state)
    {
        NodeStatus status = state.Unreachable.Contains(member)
            ? NodeStatus.Unreachable
            : member.Status switch
            {
                MemberStatus.Joining => NodeStatus.Joining,
                MemberStatus.Up => NodeStatus.Up,
                _ => NodeStatus.Leaving,
            };
        Member? oldest = state
            .Members.Where(other => other.HasRole(NodeSettings.CoordinatorRole) && other.Status == MemberStatus.Up)
            .Min(Member.AgeOrdering);
        NodeRole role = member.HasRole(NodeSettings.CoordinatorRole) ? NodeRole.Coordinator : NodeRole.Worker;
        return new(NodeAddress.Plain(member.Address.ToString()), role, status, null, null, 0, member.Equals(oldest));
    }

    private void Wire(AkkaConfigurationBuilder akka, EngineContext engine)
    {
        akka.WithMembership(settings, remoting, log);
        if (resources is null)
            akka.WithJournal(settings.Journal!).WithCoordinator(engine);
        else
            akka.WithWorker(engine, resources);
    }

    /// <summary>Why this actor system must be given up, or null once the node is to stop.</summary>
    private async Task<string?> Watch(Incarnation node, CancellationToken stop)
    {
        int stranded = 0;
        while (!stop.IsCancellationRequested)
        {
            if (node.Cluster.IsTerminated || node.Status == MemberStatus.Down)
                return "it was cut off from the majority of the coordinators";
            if (node.Status is not null && !node.Coordinators.Any())
                return "the last coordinator has left";

            // The first seed founds a cluster of its own if it starts out of the others' reach. It must not stay there.
            bool complete = node.Status == MemberStatus.Up && node.Coordinators.Count() >= settings.Quorum;
            stranded = complete || node.Status is null ? 0 : stranded + 1;
            if (stranded > ChecksWithoutQuorum)
                return $"a cluster needs {settings.Quorum} of the {settings.Seeds.Count} seeds, "
                    + $"and this one has {node.Coordinators.Count()}";
            await Task.Delay(CheckInterval, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return null;
    }

    private async Task Drain(Incarnation node)
    {
        leaving = true;
        log.Leaving();
        if (!node.Actors.TryGet<Worker>(out IActorRef worker))
            return;

        // A task that is handed back stops at its next slice. One that hangs must not keep the process.
        var drain = new Drain((int)(settings.DrainTime / Timeouts.Cluster.Tick));
        Task drained = worker.GracefulStop(settings.DrainTime + 5 * Timeouts.Cluster.Tick, drain);
        await Task.WhenAny(drained, node.System.WhenTerminated);
    }
}
