using System.Text.Json.Nodes;
using DtiCluster.Cli.Tests.Deployment.Harness;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Testing.Nodes;
using k8s.Models;
using Xunit.Abstractions;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>The other documented ways to install, each as far as a finished cohort.</summary>
[Collection(nameof(KubernetesCluster))]
[Trait("Category", "Long")]
public sealed class InstallationTests(KubernetesFixture cluster, ITestOutputHelper log)
{
    [SkippableFact]
    public async Task The_trial_values_pass_helm_test_and_uninstalling_leaves_the_results()
    {
        await using TestNamespace space = await cluster.CreateNamespace("trial", log);

        await space.Run("helm install dticluster k8s/chart --values k8s/chart/trial.yaml --wait");
        await space.Run("helm test dticluster");
        string refusal = await space.Run(
            "helm upgrade dticluster k8s/chart --reuse-values --set journal.type=postgres",
            status: 1
        );
        await space.Run("helm uninstall dticluster");

        Assert.Contains("cannot change in an upgrade", refusal);
        Assert.Equal(
            "Bound",
            await space.Run("kubectl get pvc data --output jsonpath={.status.phase}{.metadata.deletionTimestamp}")
        );
        string table = Directory
            .GetFiles(space.ClaimFolder("data"), "cohort.tsv", SearchOption.AllDirectories)
            .Single();
        Assert.Equal(4, FinishedScans(table));
    }

    [SkippableFact]
    public async Task Three_coordinators_with_PostgreSQL_and_a_bucket_pass_helm_test()
    {
        Surroundings.Require(S3Server.Program);
        await using TestNamespace space = await cluster.CreateNamespace("bucket", log);
        using var s3 = new S3Server();
        string bucket = s3.NewBucket();
        using var proxy = new FaultyProxy(s3.Port, HostSockets.Listener(cluster.Network.Hub));

        await space.Run(
            "kubectl create secret generic dticluster-bucket --from-literal id=DUMMY --from-literal secret=DUMMY"
        );
        await space.Run(
            $"helm install dticluster k8s/chart --wait --set data.bucket=s3://{bucket},s3.endpoint={proxy.Url} "
                + "--set coordinators.replicas=3,journal.type=postgres,workers.cores=1"
        );
        await space.Run("helm test dticluster");

        Assert.Single(s3.Keys(bucket), key => key.EndsWith("/results/cohort.tsv", StringComparison.Ordinal));
        string token = await space.Secret("dticluster-token", "token");
        RunningPod[] coordinators = [.. Enumerable.Range(0, 3).Select(index => space.Pod($"coordinator-{index}"))];
        foreach (RunningPod coordinator in coordinators)
        {
            JsonArray nodes = JsonNode.Parse((await coordinator.Get("/api/v1/nodes", token))!)!.AsArray();
            Assert.Equal(3, nodes.Count(node => (node!.Text("role"), node!.Text("status")) == ("coordinator", "up")));
        }

        string?[] metrics = await Task.WhenAll(coordinators.Select(coordinator => coordinator.Get("/metrics")));
        Assert.Single(metrics, text => text!.Contains("\ndticluster_backlog"));
        await AssertLogsAreJsonWithoutSecrets(space);
    }

    /// <summary>These are the commands that release 0.2.0 documented.</summary>
    [SkippableFact]
    public async Task The_trial_overlay_finishes_the_example_job()
    {
        await using TestNamespace space = await cluster.CreateNamespace("dticluster", log);
        using var folder = new TempFolder();
        Shell.Expect(0, folder.Root, "certificates", ".");
        string data = space.Share("data", group: 1654);
        string Files(params string[] names) => string.Join(' ', names.Select(name => $"--from-file {folder[name]}"));

        await space.Run("kubectl apply -f k8s/base/namespace.yaml", user: ControlPlane.Administrator);
        await space.Run($"kubectl create secret generic dticluster-tls {Files("ca.crt", "tls.crt", "tls.key")}");
        await space.Run($"kubectl create secret generic dticluster-token {Files("token")}");
        await space.Run(
            "kubectl create secret generic dticluster-database --from-literal password=dummy-password "
                + "--from-literal connection=Host=postgres;Username=dticluster;Password=dummy-password"
        );
        await space.Run("kubectl apply -f k8s/overlays/trial/data.yaml");
        await space.Run("kubectl apply -k k8s/overlays/trial");
        await space.Run("kubectl rollout status statefulset/postgres");
        await space.Run("kubectl rollout status statefulset/coordinator");
        await space.Run("kubectl apply -f k8s/examples/submit-job.yaml");
        await space.Run("kubectl wait --for condition=complete --timeout 5m job/submit-cohort");

        Assert.Equal(8, FinishedScans($"{data}/results/cohort.tsv"));
    }

    private static int FinishedScans(string table) => File.ReadLines(table).Count(row => row.Contains("\tdone\t"));

    private static async Task AssertLogsAreJsonWithoutSecrets(TestNamespace space)
    {
        string[] lines =
        [
            .. space
                .Pods.Where(pod => pod.Manifest.GetLabel("app.kubernetes.io/name") == "dticluster")
                .SelectMany(pod => pod.Logs.Split('\n', StringSplitOptions.RemoveEmptyEntries)),
        ];
        JsonNode[] entries = [.. lines.Select(line => JsonNode.Parse(line)!)];
        Assert.Contains(entries, entry =>
            entry.At("State.Job") is not null && (string?)entry.At("State.Subject") == "sub-01"
        );

        string[] secrets =
        [
            await space.Secret("dticluster-token", "token"),
            await space.Secret("dticluster-database", "password"),
            (await space.Secret("dticluster-tls", "tls.key")).Split('\n')[10],
        ];
        Assert.All(secrets, secret => Assert.DoesNotContain(lines, line => line.Contains(secret)));
    }
}
