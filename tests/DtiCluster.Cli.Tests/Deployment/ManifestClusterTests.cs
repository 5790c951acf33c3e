using System.Text.Json.Nodes;
using DtiCluster.Testing.Nodes;
using Xunit.Abstractions;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>
/// Real nodes, started from the rendered manifests' own arguments and environment, with TLS, the token and PostgreSQL.
/// </summary>
[Collection(nameof(RealNodes))]
[Trait("Category", "Long")]
public sealed class ManifestClusterTests(ITestOutputHelper log)
{
    [SkippableTheory]
    [InlineData("trial", "coordinator-0 worker-a worker-b")]
    [InlineData("production", "worker-a coordinator-2 coordinator-1 worker-b coordinator-0")]
    public async Task The_pods_form_one_cluster_and_finish_the_example_job(string overlay, string order)
    {
        Surroundings.Require("bwrap");
        Surroundings.Require("curl");
        Surroundings.SkipUnless(Postgres.Programs is not null, "PostgreSQL is not installed");
        Surroundings.SkipUnless(PrivateNetwork.IsPossible, "network namespaces cannot be made");
        Manifests manifests = Manifests.Render(overlay);
        Assert.Equal(
            order.Split(' ').Count(IsCoordinator),
            (int)manifests["StatefulSet", "coordinator"].At("spec.replicas")!
        );
        using var network = new PrivateNetwork();
        using var database = new Postgres(network.Hub);
        await database.Start();
        using var kubelet = new Kubelet(manifests, network, database.Connection);
        try
        {
            Pod[] pods = await StartInOrder(kubelet, manifests, network, order.Split(' '));
            foreach (Pod pod in pods)
                await Wait.Until($"{pod.Name} to be ready", () => pod.Passes(kubelet, "readinessProbe"));
            kubelet.Publish(
                manifests["Service", "dticluster"].Text("metadata.name"),
                pods.First(pod => IsCoordinator(pod.Name)).Host
            );

            await RunExampleJob(kubelet, network.AddHost());

            string Fetch(Pod pod, string route) => FetchByServiceName(kubelet, manifests, network, pod, route);
            foreach (Pod coordinator in pods.Where(pod => IsCoordinator(pod.Name)))
                Assert.Equal(
                    pods.Length,
                    JsonNode
                        .Parse(Fetch(coordinator, "/api/v1/nodes"))!
                        .AsArray()
                        .Count(node => node!.Text("status") == "up")
                );
            Assert.Single(pods, pod => Fetch(pod, "/metrics").Contains("\ndticluster_backlog"));
            Assert.All(pods.Where(pod => !IsCoordinator(pod.Name)), worker =>
                Assert.Matches(@"\ndticluster_transferred_bytes_total\S* [1-9]", Fetch(worker, "/metrics"))
            );
            foreach (Pod pod in pods)
                Assert.True(await pod.Passes(kubelet, "livenessProbe"));
            AssertLogs(kubelet, pods, database);
        }
        finally
        {
            log.WriteLine(kubelet.Logs);
        }
    }

    private static bool IsCoordinator(string pod) => pod.StartsWith("coordinator", StringComparison.Ordinal);

    /// <summary>Each pod is running before the next one exists, even by name.</summary>
    private static async Task<Pod[]> StartInOrder(
        Kubelet kubelet,
        Manifests manifests,
        PrivateNetwork network,
        string[] names
    )
    {
        List<Pod> pods = [];
        foreach (string name in names)
        {
            JsonNode owner = IsCoordinator(name)
                ? manifests["StatefulSet", "coordinator"]
                : manifests["Deployment", "worker"];
            JsonNode spec = owner.At("spec.template.spec")!;
            NetworkHost host = network.AddHost();
            var pod = new Pod(
                name,
                host,
                spec.At("containers.0")!,
                kubelet.Start(name, host, spec, spec.At("containers.0")!)
            );
            await Wait.Until($"{name} to start", () => pod.Passes(kubelet, "startupProbe"));
            if (pods.Count == 0 && !IsCoordinator(name))
                Assert.False(await pod.Passes(kubelet, "readinessProbe"));
            if (IsCoordinator(name))
                kubelet.Publish($"{name}.{owner.Text("spec.serviceName")}", host);
            pods.Add(pod);
        }

        return [.. pods];
    }

    private static async Task RunExampleJob(Kubelet kubelet, NetworkHost host)
    {
        JsonNode pod = Manifests.Read("k8s/examples/submit-job.yaml")["Job", "submit-cohort"].At("spec.template.spec")!;
        async Task Run(string container, params string[] more) =>
            Assert.Equal(0, await kubelet.Start("submit", host, pod, pod.At(container)!, more).Exit());

        await Run("initContainers.0");
        await Run("containers.0");
        Assert.Equal(
            8,
            File.ReadLines(Path.Combine(kubelet.DataVolume, "results", "cohort.tsv"))
                .Count(row => row.Contains("\tdone\t"))
        );

        // One scan spread over the workers, so that tiles cross between pods.
        await Run(
            "containers.0",
            "--participant-label",
            "01",
            "--tile-slices",
            "4",
            "--step",
            "smooth",
            "--step",
            "maps"
        );
    }

    /// <summary>
    /// Checks the server against the authority, under the Service's name. The token is for the API's routes.
    /// </summary>
    private static string FetchByServiceName(
        Kubelet kubelet,
        Manifests manifests,
        PrivateNetwork network,
        Pod pod,
        string route
    )
    {
        string service = $"dticluster:{manifests["Service", "dticluster"].Text("spec.ports.0.port")}";
        string[] token =
            route == "/metrics"
                ? []
                : ["--oauth2-bearer", File.ReadAllText(kubelet.SecretFile("dticluster-token/token"))];
        return Child.Run(
            network.Hub.Command([
                "curl",
                "--fail",
                "--silent",
                "--noproxy",
                "*",
                "--cacert",
                kubelet.SecretFile("dticluster-tls/ca.crt"),
                "--resolve",
                $"{service}:{pod.Host.Address}",
                .. token,
                $"https://{service}{route}",
            ])
        );
    }

    private static void AssertLogs(Kubelet kubelet, Pod[] pods, Postgres database)
    {
        JsonNode[] entries =
        [
            .. pods.SelectMany(pod => pod.Process.Output.Split('\n')).Select(line => JsonNode.Parse(line)!),
        ];
        Assert.Contains(entries, entry =>
            entry.At("State.Job") is not null && (string?)entry.At("State.Subject") == "sub-01"
        );

        string token = File.ReadAllText(kubelet.SecretFile("dticluster-token/token"));
        string key = File.ReadAllLines(kubelet.SecretFile("dticluster-tls/tls.key"))[10];
        Assert.All([token, key, database.Password], secret => Assert.DoesNotContain(secret, kubelet.Logs));
    }

    private sealed record Pod(string Name, NetworkHost Host, JsonNode Container, Child Process)
    {
        public Task<bool> Passes(Kubelet kubelet, string probe)
        {
            Assert.False(Process.HasExited, $"{Name} has stopped.");
            return kubelet.Probe(Host, Container, probe);
        }
    }
}
