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
    public async Task The_backlog_takes_a_cohort_from_no_workers_to_three_and_back_and_every_query_finds_its_series()
    {
        using var prometheus = new Prometheus(Surroundings.Require("prometheus"));
        using var folder = new TempFolder();
        using var cluster = new LoopbackCluster(Child.Product, folder.Root);
        JsonNode scaledObject = Manifests.Read("k8s/components/keda/scaled-object.yaml")["ScaledObject", "worker"];

        // Once the scheduler has heard how little these workers take, it wants more than one machine can hold.
        scaledObject.At("spec")!["maxReplicaCount"] = 3;
        var autoscaler = new Autoscaler(scaledObject, prometheus, cluster);
        // Until it has heard one, the scheduler wants a worker for every eight scans.
        const int scans = 24;
        cluster.StartCoordinator();
        prometheus.Watch([cluster.Client.Server.Port]);
        Shell.Expect(
            0,
            folder.Root,
            "phantom",
            "cohort",
            "scans",
            "--subjects",
            $"{scans}",
            "--size",
            "40x48x36",
            "--volumes",
            "13"
        );
        Shell.Expect(0, folder.Root, "run", "scans", "expected");
        await prometheus.Ready();
        await Wait.Until("an empty backlog", async () => await prometheus.Value(autoscaler.Query) == 0);
        Assert.Equal(0, await autoscaler.Reconcile());

        string job = await cluster.Submit(new(folder["scans"], folder["scaled"], []));
        await Wait.Until("the backlog", async () => await prometheus.Value(autoscaler.Query) == 3);
        await Wait.Until("the workers to go", async () => await autoscaler.Reconcile() == 0);

        Assert.Equal((0, 3, 0), (autoscaler.History[0], autoscaler.History.Max(), autoscaler.History[^1]));
        Assert.Equal(JobState.Done, (await cluster.WaitFor(job, status => status.Ended is not null)).State);
        Assert.Empty(OutputFolders.Differences(folder["expected"], folder["scaled"]));
        await AssertEveryQueryFindsItsSeries(cluster, prometheus, folder);
    }

    /// <summary>
    /// The autoscaler's workers may have come and gone between two scrapes, so one more stays for a job of its own.
    /// </summary>
    private static async Task AssertEveryQueryFindsItsSeries(
        LoopbackCluster cluster,
        Prometheus prometheus,
        TempFolder folder
    )
    {
        int[] ports = [cluster.Client.Server.Port, LoopbackCluster.FreePort()];
        cluster.StartWorker("--http-port", $"{ports[1]}");
        prometheus.Watch(ports);
        await cluster.Complete(new(folder["scans"], folder["again"], ["maps"]));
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

        // An alert that does not fire has no series, so its selectors are asked for one by one.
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
