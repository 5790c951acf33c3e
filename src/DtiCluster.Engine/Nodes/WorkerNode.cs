using Akka.Actor;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;
using DtiCluster.Engine.Workers;
using Microsoft.Extensions.Logging;

namespace DtiCluster.Engine.Nodes;

/// <summary>Runs a worker until it is told to stop, and then drains it.</summary>
internal sealed class WorkerNode(
    NodeSettings settings,
    Remoting remoting,
    IWorkload workload,
    WorkerResources resources,
    ILogger log
) : INode
{
    /// <summary>
    /// The time allowed for handing tasks back. They normally stop at the next slice, but a hung one must not block the
    /// exit.
    /// </summary>
    private static readonly TimeSpan HandBackTime = 5 * Timeouts.Cluster.Tick;

    private volatile bool takesWork;
    private volatile bool leaving;

    public bool IsReady => takesWork && !leaving;

    public async Task Run(CancellationToken stop)
    {
        using var files = new FileThreads(0);
        using var metrics = new EngineMetrics(resources.Capacity, () => resources.TilesDone, () => []);
        var engine = new EngineContext(workload, Timeouts.Cluster, files) { Log = log, Metrics = metrics };
        string address = settings.Address.ToString();
        string seeds = string.Join(", ", settings.Seeds);
        log.Joining(settings.RoleName, address, seeds);
        await using Incarnation node = await Incarnation.Start(akka =>
            akka.WithTransport(settings, remoting, log)
                .WithWorker(engine, resources, [.. settings.Seeds.Select(remoting.Format)], now => takesWork = now)
        );
        await Task.WhenAny(Task.Delay(Timeout.Infinite, stop), node.System.WhenTerminated);

        leaving = true;
        log.Leaving();
        var drain = new Drain((int)(settings.DrainTime / Timeouts.Cluster.Tick));
        await Task.WhenAny(
            node.Actors.Get<Worker>().GracefulStop(settings.DrainTime + HandBackTime, drain),
            node.System.WhenTerminated
        );

        // The link must still forward the last heartbeat.
        await Task.WhenAny(
            node.Actors.Get<SchedulerLink>().GracefulStop(Timeouts.Cluster.Tick),
            node.System.WhenTerminated
        );
    }
}
