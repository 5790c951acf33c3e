using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Engine.Messages;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Deployment;

[Collection(nameof(RealNodes))]
[Trait("Category", "Long")]
public sealed partial class MonitoringTests
{
    [SkippableFact]
    public async Task Every_query_of_KEDA_Grafana_and_the_alerts_finds_its_series()
    {
        using var prometheus = new Prometheus(Surroundings.Require("prometheus"));
        using var folder = new TempFolder();
        using var cluster = new LoopbackCluster(Child.Product, folder.Root);
        string wanted = Manifests
            .Read("k8s/components/keda/scaled-object.yaml")["ScaledObject", "worker"]
            .Text("spec.triggers.0.metadata.query");
        int[] ports = [cluster.Client.Server.Port, LoopbackCluster.FreePort()];
        Child coordinator = cluster.StartCoordinator();
        prometheus.Watch(ports);
        Shell.Expect(0, folder.Root, "phantom cohort scans --subjects 9 --size 26x32x24 --volumes 13".Split(' '));
        await prometheus.Ready();
        await Wait.Until("an empty backlog", async () => await prometheus.Value(wanted) == 0);

        // Until it has heard from a worker, the scheduler wants one for every eight scans.
        string job = await cluster.Submit(new(folder["scans"], folder["results"], ["maps"]));
        await Wait.Until("the backlog", async () => await prometheus.Value(wanted) == 2);
        cluster.StartWorker("--http-port", $"{ports[1]}");
        Assert.Equal(JobState.Done, (await cluster.WaitFor(job, status => status.Ended is not null)).State);
        await Wait.Until("an empty backlog", async () => await prometheus.Value(wanted) == 0);

        await AssertEveryQueryFindsItsSeries(prometheus, ports);

        // Outside Kubernetes, a coordinator never loads the Kubernetes client.
        string modules = await File.ReadAllTextAsync($"/proc/{coordinator.Id}/maps");
        Assert.Contains("DtiCluster.Server.dll", modules);
        Assert.DoesNotContain("KubernetesClient", modules);
    }

    /// <param name="ports">The HTTP ports of the coordinator and of a worker.</param>
    private static async Task AssertEveryQueryFindsItsSeries(Prometheus prometheus, int[] ports)
    {
        string steps =
            $"sum(rate(dticluster_step_duration_seconds_count{{instance='127.0.0.1:{ports[1]}'}}[1m] offset 2s))";
        await Wait.Until("two scrapes of the worker", async () => await prometheus.Value(steps) is not null);

        JsonNode[] panels =
        [
            .. Read("deploy/grafana/dashboard.json").Each("panels").SelectMany(panel => panel.Each("targets")),
        ];
        Assert.NotEmpty(panels);
        foreach (JsonNode target in panels)
        {
            JsonNode[] series = await prometheus.History(GrafanaVariable().Replace(target.Text("expr"), "1m"));
            Assert.True(series.Length > 0, target.Text("expr"));
            Assert.All(LegendLabel().Matches(target.Text("legendFormat")), label =>
                Assert.NotNull(series[0][label.Groups[1].Value])
            );
        }

        // An alert that does not fire has no series, so its selectors are queried one by one.
        foreach (JsonNode rule in Read("deploy/prometheus/rules.yml").Each("groups.0.rules"))
        {
            Assert.Matches(Selector(), rule.Text("expr"));
            foreach (Match selector in Selector().Matches(rule.Text("expr")))
                Assert.True((await prometheus.History(selector.Value)).Length > 0, selector.Value);
        }

        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        foreach (int port in ports)
        {
            string[] lines = (await http.GetStringAsync($"http://127.0.0.1:{port}/metrics")).Split('\n');
            Tool.Run(
                "promtool",
                ["check", "metrics"],
                string.Concat(lines.Where(line => line.Contains("dticluster_")).Select(line => line + "\n"))
            );
        }
    }

    private static JsonNode Read(string file) =>
        Manifests.Parse(File.ReadAllText(Path.Combine(Surroundings.Checkout, file))).Single();

    [GeneratedRegex(@"\$__\w+")]
    private static partial Regex GrafanaVariable();

    [GeneratedRegex(@"\{\{(\w+)\}\}")]
    private static partial Regex LegendLabel();

    [GeneratedRegex(@"\b(dticluster_\w+|up)\b(\{[^}]*\})?")]
    private static partial Regex Selector();
}
