using DtiCluster.Engine.Monitoring;
using DtiCluster.Pipelines.Work;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace DtiCluster.Engine.Actors;

/// <summary>What the actors of one process have in common.</summary>
internal sealed record EngineContext(IWorkload Workload, Pace Pace, FileThreads Files)
{
    public ILogger Log { get; init; } = NullLogger.Instance;

    public EngineMetrics? Metrics { get; init; }

    public Action<JobEvent>? Listener { get; init; }
}
