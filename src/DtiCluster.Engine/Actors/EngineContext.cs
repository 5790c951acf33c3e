using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace DtiCluster.Engine.Actors;

/// <summary>The services that the actors of one process share.</summary>
internal sealed record EngineContext(IWorkload Workload, Timeouts Timeouts, FileThreads Files)
{
    public ILogger Log { get; init; } = NullLogger.Instance;

    public EngineMetrics? Metrics { get; init; }

    public IAutoscaler? Autoscaler { get; init; }

    public Action<JobEvent>? Listener { get; init; }
}
