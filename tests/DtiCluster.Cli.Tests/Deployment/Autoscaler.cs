using System.Globalization;
using System.Text.Json.Nodes;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>
/// Stands in for KEDA: starts and stops worker processes by a ScaledObject's own query, threshold and bounds, without
/// its delays.
/// </summary>
internal sealed class Autoscaler(JsonNode scaledObject, Prometheus prometheus, LoopbackCluster cluster)
{
    private readonly Stack<(Child Process, int Port)> workers = [];

    public string Query { get; } = scaledObject.Text("spec.triggers.0.metadata.query");

    public double Threshold { get; } =
        double.Parse(scaledObject.Text("spec.triggers.0.metadata.threshold"), CultureInfo.InvariantCulture);

    /// <summary>Each number of workers that the cluster has had.</summary>
    public List<int> History { get; } = [0];

    /// <returns>The number of workers.</returns>
    public async Task<int> Reconcile()
    {
        int least = (int)scaledObject.At("spec.minReplicaCount")!;
        int most = (int)scaledObject.At("spec.maxReplicaCount")!;
        int wanted = await prometheus.Value(Query) is { } backlog
            ? Math.Clamp((int)Math.Ceiling(backlog / Threshold), least, most)
            : workers.Count;
        if (wanted == workers.Count)
            return wanted;

        while (workers.Count < wanted)
        {
            int port = LoopbackCluster.FreePort();
            workers.Push((cluster.StartWorker("--http-port", $"{port}"), port));
        }

        Child[] leaving = [.. Enumerable.Range(0, workers.Count - wanted).Select(_ => workers.Pop().Process)];
        prometheus.Watch([cluster.Client.Server.Port, .. workers.Select(worker => worker.Port)]);
        Array.ForEach(leaving, worker => worker.Terminate());
        Assert.All(await Task.WhenAll(leaving.Select(worker => worker.Exit())), status => Assert.Equal(0, status));
        await Wait.Until($"{wanted} workers", async () => await prometheus.Value("max(dticluster_workers)") == wanted);
        History.Add(wanted);
        return wanted;
    }
}
