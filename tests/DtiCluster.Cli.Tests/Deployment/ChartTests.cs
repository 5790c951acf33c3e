using System.Globalization;
using System.Text.Json.Nodes;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>The checks of the Helm chart that need no cluster.</summary>
public sealed class ChartTests
{
    [Fact]
    public void The_chart_has_the_products_version()
    {
        JsonNode chart = Manifests.Read("k8s/chart/Chart.yaml").Objects.Single();

        Assert.Equal((Product.Version, Product.Version), (chart.Text("version"), chart.Text("appVersion")));
    }

    [SkippableFact]
    public void With_every_option_the_chart_is_valid_and_needs_no_cluster_wide_role()
    {
        Manifests manifests = Manifests.RenderChart(
            "data.size=1Ti,data.storageClass=nfs,data.inputClaim=raw,data.bucket=s3://study,s3.endpoint=http://minio:9000,"
                + "image.repository=registry.example.org:5000/lab/dticluster,image.pullPolicy=Always,image.pullSecrets={pull},"
                + "journal.type=postgres,journal.storageClass=fast,coordinators.nodeSelector.pool=small,"
                + "workers.tolerations[0].key=spot,workers.tolerations[0].operator=Exists,"
                + "serviceMonitor.enabled=true,serviceMonitor.labels.release=prometheus,networkPolicy.clientNamespaces={ingress},"
                + "ingress.host=dti.example.org,ingress.className=nginx,ingress.tlsSecret=site"
        );

        Manifests.Validate(manifests.Yaml);
        Assert.DoesNotContain("ClusterRole", manifests.Yaml);
        Assert.Equal("/data,/input,s3://study", manifests["ConfigMap", "settings"].Text("data.DTICLUSTER_DATA_ROOT"));
        Assert.Equal("9000", manifests["NetworkPolicy", "nodes-to-bucket"].Text("spec.egress.0.ports.0.port"));
        Assert.Equal("dti.example.org", manifests["Ingress", "dticluster"].Text("spec.tls.0.hosts.0"));
        Assert.Equal("spot", manifests["Deployment", "worker"].Text("spec.template.spec.tolerations.0.key"));
        Assert.Equal("small", manifests["StatefulSet", "coordinator"].Text("spec.template.spec.nodeSelector.pool"));
    }

    [SkippableTheory]
    [InlineData("image.tag=latest", "The nodes have no storage")]
    [InlineData("data.claim=scans,data.size=1Gi", "Set only one of them")]
    [InlineData("data.claim=scans,coordinators.replicas=3", "cannot share an SQLite journal")]
    [InlineData("data.claim=scans,scaling.minWorkers=51", "greater than scaling.maxWorkers")]
    [InlineData("data.claim=scans,coordinators.replicas=2,journal.type=postgres", "replicas")]
    [InlineData("data.claim=scans,workers.memory=8GB", "8GB")]
    [InlineData("data.claim=scans,image.repository=dticluster:0.3.0", "repository")]
    [InlineData("data.bucket=my-study", "s3://")]
    [InlineData("data.claims=scans", "claims")]
    public void Invalid_values_are_refused(string values, string message) =>
        Assert.Contains(message, Tool.Run("helm", ["template", "k8s/chart", "--set", values], status: 1));

    [SkippableTheory]
    [InlineData(1, "1Gi")]
    [InlineData(4, "8Gi")]
    [InlineData(32, "256Gi")]
    public void A_workers_limits_cover_its_threads_its_budget_and_its_drain(int cores, string memory)
    {
        JsonNode pod = Manifests
            .RenderChart($"data.claim=scans,secrets.generate=false,workers.cores={cores},workers.memory={memory}")[
                "Deployment",
                "worker"
            ]
            .At("spec.template.spec")!;
        JsonNode container = pod.At("containers.0")!;
        string budget = container.Each("env").Single(variable => variable.Text("name") == "MEMORY").Text("value");
        string drain = container
            .Each("args")
            .Select(word => $"{word}")
            .SkipWhile(word => word != "--drain-seconds")
            .ElementAt(1);
        static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);
        static long Bytes(string text) =>
            Capacity.TryParseSize(text, out long bytes) ? bytes : throw new FormatException(text);

        Assert.Equal(cores, Number(container.Text("resources.requests.cpu")));
        Assert.Equal(cores + 1, Number(container.Text("resources.limits.cpu")));

        // In a container, .NET limits its heap to three quarters of the memory limit.
        Assert.InRange(Bytes(budget), Bytes(memory) / 4, Bytes(memory) * 3 / 4 - Bytes("512M"));
        Assert.InRange(Number(drain), 0, Number(pod.Text("terminationGracePeriodSeconds")) - 30);
    }
}
