using System.Text.Json;
using DtiCluster.Cli.Tests.Deployment.Harness;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Engine.Messages;
using DtiCluster.Server.Api;
using DtiCluster.Testing.Nodes;
using k8s;
using k8s.Models;
using Xunit.Abstractions;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>The chart's default installation, from `helm install` through a disrupted study to `helm uninstall`.</summary>
[Collection(nameof(KubernetesCluster))]
[Trait("Category", "Long")]
public sealed class ElasticStudyTests(KubernetesFixture cluster, ITestOutputHelper log)
{
    private const int LabGroup = 2000;
    private const int MaxWorkers = 3;
    private const string Coordinator = "coordinator-0";

    private readonly List<int> replicaHistory = [];
    private TestNamespace space = null!;
    private string token = "";

    [SkippableFact]
    public async Task A_study_scales_from_no_workers_to_three_and_back_and_survives_disruption()
    {
        await using TestNamespace created = space = await cluster.CreateNamespace("study", log);
        using var local = new TempFolder();
        string data = space.Share("scans", LabGroup);
        Shell.Expect(0, data, "phantom cohort bids --subjects 8 --size 40x48x36 --volumes 13".Split(' '));
        using var reference = new Child([
            Child.Product,
            "run",
            $"{data}/bids",
            local["expected"],
            "--pipeline",
            "study",
        ]);
        await Install(local);
        string permissions = Permissions(data);
        await space.Until("the idle worker to go", async () => (await space.WorkerPods()).Count == 0);
        Assert.Equal(0, await reference.Exit());

        await Until("no workers", () => Task.FromResult(replicaHistory is [0]));
        await Exec("dticluster submit /data/bids /data/results --pipeline study");
        await Until("three workers", async () => (await Workers()).Length == MaxWorkers);
        await EvictBusyWorker();
        await DeleteCoordinatorAndItsRole();
        await Upgrade();
        await Until("the job to end", async () => await Jobs() is { Jobs: [{ Ended: not null }] });
        await Until("the workers to go", async () => (await space.WorkerPods()).Count == 0);

        JobPage jobs = (await Jobs())!;
        Assert.Equal((JobState.Done, 0, null), (jobs.Jobs[0].State, jobs.Jobs[0].Tally.Failed, jobs.ScalingProblem));
        AssertOneRiseAndOneFall();

        // No node that had joined the cluster crashed, or had to be killed.
        Assert.All(space.Pods.Where(pod => pod.Logs.Contains(" is up")), pod =>
            Assert.All(pod.ExitStatuses, status => Assert.Equal(0, status))
        );

        await space.Run("helm uninstall dticluster --wait");
        Assert.Empty(OutputFolders.Differences(local["expected"], $"{data}/results"));
        Assert.Equal(permissions, Permissions(data));
        Assert.Equal(
            "persistentvolumeclaim/journal\npersistentvolumeclaim/scans",
            await space.Run("kubectl get pvc,secrets,statefulsets,deployments,roles --output name")
        );
    }

    private static string Permissions(string data) => Child.Run("find", $"{data}/bids", "-printf", "%p %U %G %m\n");

    private async Task Install(TempFolder local)
    {
        string claim = local.Write(
            "claim.yaml",
            """
            apiVersion: v1
            kind: PersistentVolumeClaim
            metadata: { name: scans }
            spec: { accessModes: [ReadWriteMany], resources: { requests: { storage: 1Gi } } }
            """
        );
        await space.Run($"kubectl apply --filename {claim}");

        // The files belong to another group than the share, so that a stray fsGroup would show.
        Child.Run("chgrp", "--recursive", "0", $"{space.ClaimFolder("scans")}/bids");
        string notes = await space.Run(
            $"helm install dticluster k8s/chart --wait --set data.claim=scans,data.group={LabGroup} "
                + $"--set workers.cores=1,scaling.maxWorkers={MaxWorkers},scaling.idleSeconds=15"
        );
        Assert.Contains($"exec {Coordinator} -- dticluster submit /data/bids /data/results", notes);
        token = await space.Secret("dticluster-token", "token");
        Assert.Null(await space.Pod(Coordinator).Get("/api/v1/jobs"));
    }

    private async Task EvictBusyWorker()
    {
        string address = await WaitForBusyWorker();
        RunningPod victim = space.Pods.Single(pod => address.StartsWith($"{pod.Address}:", StringComparison.Ordinal));
        await Until("the disruption budget to allow an eviction", async () =>
            (await space.Api.PolicyV1.ReadNamespacedPodDisruptionBudgetAsync("worker", space.Name))
                .Status
                .DisruptionsAllowed > 0
        );
        await space.Api.CoreV1.CreateNamespacedPodEvictionAsync(
            new V1Eviction { Metadata = new() { Name = victim.Manifest.Name() } },
            victim.Manifest.Name(),
            space.Name
        );
        await Until("the evicted worker to exit", () => Task.FromResult(victim.Completion.IsCompleted));
        Assert.Equal([0], victim.ExitStatuses);
    }

    /// <summary>The new coordinator may not scale. It must say so, and carry on with the workers that it has.</summary>
    private async Task DeleteCoordinatorAndItsRole()
    {
        await WaitForBusyWorker();
        await space.Api.RbacAuthorizationV1.DeleteNamespacedRoleBindingAsync("scale-workers", space.Name);
        await ReplaceCoordinator(() => space.Api.CoreV1.DeleteNamespacedPodAsync(Coordinator, space.Name));
        await Until("the refusal", async () => (await Jobs())?.ScalingProblem?.Contains("is forbidden") == true);
        Assert.Contains("The workers cannot be scaled, because Kubernetes refuses", await Exec("dticluster status"));
        await WaitForBusyWorker();
    }

    /// <summary>Changes a setting of each kind of node, so that every pod is replaced. It also restores the role binding.</summary>
    private async Task Upgrade()
    {
        string key = await space.Secret("dticluster-tls", "tls.key");
        RunningPod[] workers =
        [
            .. space.Pods.Where(pod => pod.Manifest.Name().StartsWith("worker", StringComparison.Ordinal)),
        ];
        await ReplaceCoordinator(() =>
            space.Run(
                "helm upgrade dticluster k8s/chart --reuse-values --set workers.drainSeconds=200,coordinators.memory=3Gi"
            )
        );
        Assert.Equal(MaxWorkers, await space.WorkerReplicas());
        await Until("the old workers to exit", () => Task.FromResult(workers.All(pod => pod.Completion.IsCompleted)));
        await WaitForBusyWorker();
        Assert.Equal(
            (key, token),
            (await space.Secret("dticluster-tls", "tls.key"), await space.Secret("dticluster-token", "token"))
        );
    }

    private async Task ReplaceCoordinator(Func<Task> action)
    {
        RunningPod old = space.Pod(Coordinator);
        await action();
        await Until("a new coordinator", async () => space.Pod(Coordinator) != old && await Jobs() is not null);
    }

    /// <summary>Returns the worker's address. It fails if the job has ended, so every disruption is in mid-job.</summary>
    private async Task<string> WaitForBusyWorker()
    {
        Node? busy = null;
        await Until("a busy worker", async () =>
        {
            Assert.Null((await Jobs())?.Jobs[0].Ended);
            return (busy = (await Workers()).FirstOrDefault(worker => worker.Tasks > 0)) is not null;
        });
        return busy!.Address;
    }

    private void AssertOneRiseAndOneFall()
    {
        log.WriteLine($"Replicas: {string.Join(' ', replicaHistory)}");
        int peak = replicaHistory.IndexOf(MaxWorkers);
        Assert.Equal((0, 0), (replicaHistory[0], replicaHistory[^1]));
        Assert.Equal(replicaHistory[..peak].Order(), replicaHistory[..peak]);
        Assert.Equal(replicaHistory[peak..].OrderDescending(), replicaHistory[peak..]);
    }

    /// <summary>Waits for a condition, and meanwhile records each change of the workers' replica count.</summary>
    private Task Until(string what, Func<Task<bool>> condition) => space.Until(what, async () =>
        {
            int replicas = await space.WorkerReplicas();
            if (replicaHistory.Count == 0 || replicaHistory[^1] != replicas)
                replicaHistory.Add(replicas);
            return await condition();
        });

    private async Task<string> Exec(string command)
    {
        (int status, string output) = await space.Pod(Coordinator).Exec(command.Split(' '));
        Assert.True(status == 0, output);
        return output;
    }

    private Task<JobPage?> Jobs() => Get<JobPage>("jobs");

    private async Task<Node[]> Workers() =>
        [.. (await Get<Node[]>("nodes") ?? []).Where(node => node is { Role: NodeRole.Worker, Status: NodeStatus.Up })];

    private async Task<T?> Get<T>(string route) =>
        await space.Pod(Coordinator).Get($"/api/v1/{route}", token) is { } json
            ? JsonSerializer.Deserialize<T>(json, ApiJson.ForClients)
            : default;
}
