using DtiCluster.Cli.Terminal;
using DtiCluster.Contracts;
using DtiCluster.Engine.Local;
using DtiCluster.Engine.Messages;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Storage.Routing;

namespace DtiCluster.Cli.Jobs;

/// <summary>Runs a job on this machine, and shows its progress.</summary>
internal static class LocalJob
{
    /// <returns>The exit status.</returns>
    public static async Task<int> Run(LocalEngine engine, JobRequest request, Capacity resources)
    {
        using var interrupt = new Interrupt();
        return await JobDisplay.Show(request, report =>
            engine.Run(new Workload(AnyStorage.Instance), request, resources, report, interrupt.Token)
        );
    }
}
