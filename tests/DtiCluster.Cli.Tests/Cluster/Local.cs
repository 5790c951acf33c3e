using DtiCluster.Contracts;
using DtiCluster.Engine.Local;
using DtiCluster.Engine.Messages;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Storage.FileSystem;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Cluster;

internal static class Local
{
    /// <summary>Repeats the job as `run` would, with its own tiling, and compares every file.</summary>
    public static async Task AssertSameOutput(JobRequest request)
    {
        JobRequest local = request with { Output = $"{request.Output}-local", TileSlices = null };
        using var engine = new LocalEngine();
        await engine.Run(
            new Workload(LocalStorage.Instance),
            local,
            Capacity.Default,
            _ => { },
            CancellationToken.None
        );
        Assert.Empty(OutputFolders.Differences(local.Output, request.Output));
    }
}
