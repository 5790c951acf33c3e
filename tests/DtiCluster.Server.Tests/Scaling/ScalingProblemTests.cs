using System.Net;
using DtiCluster.Engine.Monitoring;
using DtiCluster.Server.Hosting;
using DtiCluster.Server.Scaling;
using k8s;
using k8s.Models;
using Microsoft.Extensions.Logging.Abstractions;

namespace DtiCluster.Server.Tests.Scaling;

/// <summary>The problems that the tests with a real control plane cannot provoke, because they have no real kubelet.</summary>
public sealed class ScalingProblemTests
{
    private const string Creating =
        """{"phase":"Pending","containerStatuses":[{"state":{"waiting":{"reason":"ContainerCreating"}}}]}""";

    [Theory]
    [InlineData(Creating, 10, null)]
    [InlineData(Creating, 200, "is Pending but not ready. See `kubectl describe pod worker-a`.")]
    [InlineData("""{"phase":"Running","conditions":[{"type":"Ready","status":"True"}]}""", 200, null)]
    [InlineData(
        """{"containerStatuses":[{"state":{"waiting":{"reason":"ImagePullBackOff","message":"Back-off pulling image"}}}]}""",
        10,
        "is in ImagePullBackOff: Back-off pulling image"
    )]
    [InlineData(
        """{"containerStatuses":[{"state":{"waiting":{"reason":"CrashLoopBackOff"}},"lastState":{"terminated":{"exitCode":137,"reason":"OOMKilled"}}}]}""",
        10,
        "keeps stopping, most recently with exit status 137 (OOMKilled). See `kubectl logs --previous worker-a`."
    )]
    public void A_pod_that_does_not_start_is_explained(string status, int ageSeconds, string? expected)
    {
        var pod = new V1Pod
        {
            Metadata = new() { Name = "worker-a", CreationTimestamp = DateTime.UnixEpoch },
            Status = KubernetesJson.Deserialize<V1PodStatus>(status),
        };

        string? problem = StalledPods.Explain(
            KubernetesJson.Deserialize<V1Deployment>("""{"spec":{"replicas":2,"selector":{},"template":{}}}"""),
            [pod],
            DateTime.UnixEpoch.AddSeconds(ageSeconds)
        );

        Assert.Equal(expected is null ? null : $"1 of 2 workers cannot start. The pod worker-a {expected}", problem);
    }

    [Fact]
    public async Task An_unreachable_API_server_is_reported_only_while_this_node_has_the_scheduler()
    {
        var configuration = new KubernetesClientConfiguration
        {
            Host = $"http://127.0.0.1:{Ports.Reserve(IPAddress.Loopback, "")}",
            Namespace = "test",
            FirstMessageHandlerSetup = handler => handler.UseProxy = false,
        };
        using var workers = new WorkerDeployment(configuration, "worker");
        using var autoscaler = new KubernetesAutoscaler(
            new("worker", 0, 1, TimeSpan.Zero),
            workers,
            NullLogger.Instance
        );

        autoscaler.Observe(new Backlog(1, 1, 1, 0, []));
        await autoscaler.Reconcile(TimeSpan.Zero, default);
        Assert.Contains("the Kubernetes API server gives no usable answer", autoscaler.Problem);

        autoscaler.Observe(null);
        await autoscaler.Reconcile(TimeSpan.Zero, default);
        Assert.Null(autoscaler.Problem);
    }
}
