using Akka.Cluster;
using Akka.Hosting;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;
using Microsoft.Extensions.Logging;

namespace DtiCluster.Engine.Nodes;

/// <summary>
/// Keeps a coordinator in the cluster until it is told to stop, and replaces its actor system after it is downed.
/// </summary>
internal sealed class CoordinatorNode(NodeSettings settings, Remoting remoting, IWorkload workload, ILogger log) : INode
{
    private const int FileThreadCount = 8;

    /// <summary>
    /// The wait for a quorum. It exceeds the time to remove a lost member, during which no node can join.
    /// </summary>
    private const int ChecksWithoutQuorum = 120;

    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(250);

    private volatile Incarnation? current;
    private volatile bool leaving;

    public IAutoscaler? Autoscaler { get; init; }

    public Incarnation? Current => current;

    public bool IsReady =>
        !leaving
        && current is { Status: MemberStatus.Up } node
        && node.Coordinators.Except(node.Cluster.State.Unreachable).Count() >= settings.Quorum;

    /// <summary>The coordinators, according to this node's own view of the cluster.</summary>
    public IReadOnlyList<NodeView> Members =>
        current?.Cluster.State is { } state ? [.. state.Members.Select(member => View(member, state))] : [];

    public async Task Run(CancellationToken stop)
    {
        using var files = new FileThreads(FileThreadCount);
        using var metrics = new EngineMetrics(capacity: null, () => 0, () => Members);
        var engine = new EngineContext(workload, Timeouts.Cluster, files)
        {
            Log = log,
            Metrics = metrics,
            Autoscaler = Autoscaler,
        };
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
                leaving = true;
                log.Leaving();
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

        return new(
            AkkaAddress.Plain(member.Address.ToString()),
            NodeRole.Coordinator,
            status,
            null,
            null,
            0,
            member.Equals(oldest)
        );
    }

    private void Wire(AkkaConfigurationBuilder akka, EngineContext engine) =>
        akka.WithTransport(settings, remoting, log)
            .WithMembership(settings, remoting)
            .WithJournal(settings.Journal!)
            .WithCoordinator(engine);

    /// <summary>
    /// Waits until the actor system must be replaced, and returns the reason. Returns null if the node is stopping.
    /// </summary>
    private async Task<string?> Watch(Incarnation node, CancellationToken stop)
    {
        int stranded = 0;
        string[] unreachable = [];
        while (!stop.IsCancellationRequested)
        {
            if (node.Cluster.IsTerminated || node.Status == MemberStatus.Down)
                return WhyDowned(unreachable);
            unreachable =
            [
                .. node.Cluster.State.Unreachable.Select(member => AkkaAddress.Plain(member.Address.ToString())),
            ];

            // The first seed forms a cluster of its own if it cannot reach the others at its start, and must then leave
            // it.
            bool complete = node.Status == MemberStatus.Up && node.Coordinators.Count() >= settings.Quorum;
            stranded = complete || node.Status is null ? 0 : stranded + 1;
            if (stranded > ChecksWithoutQuorum)
                return $"a cluster needs {settings.Quorum} of the {settings.Seeds.Count} seeds, "
                    + $"and this one has {node.Coordinators.Count()}";
            await Task.Delay(CheckInterval, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return null;
    }

    /// <param name="unreachable">
    /// The nodes last seen as unreachable, including this one if another has reported it.
    /// </param>
    private string WhyDowned(string[] unreachable) =>
        unreachable.Except([settings.Address.ToString()]).ToArray() is [_, ..] others
            ? $"it was downed while it had no link to the coordinator at {string.Join(" and ", others)}"
            : "the other coordinators downed it because it did not respond: it was frozen, overloaded or disconnected";
}
