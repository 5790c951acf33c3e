using DtiCluster.Cli.Tests.Deployment.Harness;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;
using DtiCluster.Server.Scaling;
using k8s;
using k8s.Models;
using Microsoft.Extensions.Logging.Abstractions;
using Xunit.Abstractions;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>
/// The autoscaler against the real controllers, with only the rights of the chart's Role. The test supplies the backlog
/// and the time, and the workers only sleep.
/// </summary>
[Collection(nameof(KubernetesCluster))]
[Trait("Category", "Long")]
public sealed class AutoscalerTests(KubernetesFixture cluster, ITestOutputHelper log)
{
    /// <summary>The machine has room for three workers of this size, and not for four.</summary>
    private const int WorkerCores = Kubelet.Cores / 4 + 1;

    private static readonly ScalingSettings Settings = new("worker", 0, 10, TimeSpan.FromMinutes(2));

    [SkippableFact]
    public async Task Idle_workers_go_first_and_workers_that_cannot_start_are_explained()
    {
        await using TestNamespace space = await cluster.CreateNamespace("scaling", log);
        await InstallSleepingWorkers(space);
        KubernetesClientConfiguration configuration = cluster.ControlPlane.Configuration(
            await cluster.ControlPlane.ServiceAccountToken(space.Name, "coordinator")
        );
        configuration.Namespace = space.Name;
        using var deployment = new WorkerDeployment(configuration, Settings.Deployment);
        using var autoscaler = new KubernetesAutoscaler(Settings, deployment, NullLogger.Instance);
        TimeSpan now = TimeSpan.Zero;
        Task Demand(int wanted, string what, Func<Task<bool>> condition, params WorkerView[] workers) =>
            space.Until(what, async () =>
            {
                autoscaler.Observe(new Backlog(Jobs: 1, Items: 100, wanted, workers.Length, workers));
                await autoscaler.Reconcile(now += Settings.IdleTime, default);
                return await condition();
            });
        Func<Task<bool>> Says(string text) => () => Task.FromResult(autoscaler.Problem?.Contains(text) == true);
        async Task<bool> AreRunning(int count) =>
            await space.WorkerPods() is var pods
            && pods.Count == count
            && pods.All(pod => pod.Status.Conditions?.Any(found => found is { Type: "Ready", Status: "True" }) == true);

        await Demand(4, "a pod that does not fit", Says("1 of 4 workers cannot start"));
        Assert.Matches("The pod worker-.* is Pending: .*Insufficient cpu", autoscaler.Problem);
        await Demand(3, "three workers", async () => await AreRunning(3) && autoscaler.Problem is null);

        // The newest pod is the busy one. Without deletion costs it would go first, or at random if all are equally old.
        for (int round = 0; round < 3; round++)
        {
            await Demand(3, "three workers", () => AreRunning(3));
            V1Pod[] pods = [.. (await space.WorkerPods()).OrderByDescending(pod => pod.CreationTimestamp())];
            WorkerView[] workers = [.. pods.Select(pod => Worker(pod, tasks: pod == pods[0] ? 2 : 0))];
            await Demand(1, "one worker", () => AreRunning(1), workers);
            Assert.Equal(pods[0].Name(), (await space.WorkerPods()).Single().Name());
        }

        await space.Run("kubectl create quota small --hard pods=1", user: ControlPlane.Administrator);
        await space.Run("kubectl wait --for jsonpath={.status.used.pods}=1 --timeout 4m quota/small");
        await Demand(2, "the quota", Says("exceeded quota: small"));
    }

    private static WorkerView Worker(V1Pod pod, int tasks) =>
        new($"akka.ssl.tcp://dticluster@{pod.Status.PodIP}:4053", new(1, 1), NodeStatus.Up, new(tasks, 0, 0, 0));

    private static async Task InstallSleepingWorkers(TestNamespace space)
    {
        using var folder = new TempFolder();
        string access = await space.Run(
            "helm template dticluster k8s/chart --set data.claim=data --show-only templates/scaling-access.yaml"
        );
        string manifests = folder.Write(
            "workers.yaml",
            $$"""
            {{access}}
            ---
            apiVersion: apps/v1
            kind: Deployment
            metadata: { name: worker }
            spec:
              selector: { matchLabels: &labels { app.kubernetes.io/component: worker } }
              template:
                metadata: { labels: *labels }
                spec:
                  securityContext:
                    { runAsNonRoot: true, runAsUser: 1654, runAsGroup: 1654, seccompProfile: { type: RuntimeDefault } }
                  containers:
                    - name: node
                      image: dticluster
                      command: [sleep, infinity]
                      resources: { requests: { cpu: {{WorkerCores}} } }
                      securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
            """
        );
        await space.Run($"kubectl apply --filename {manifests}");
    }
}
