using System.Globalization;
using System.Text.Json.Nodes;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>What can be checked of k8s/ and deploy/ without starting a node.</summary>
public sealed class DeploymentFileTests
{
    private const string ExampleJob = "k8s/examples/submit-job.yaml";

    public static TheoryData<string> Overlays =>
        [
            .. Directory
                .GetDirectories(Path.Combine(Surroundings.Checkout, "k8s", "overlays"))
                .Select(folder => Path.GetFileName(folder)),
        ];

    [SkippableTheory]
    [MemberData(nameof(Overlays))]
    public void An_overlay_is_valid_restricted_and_without_secrets(string overlay)
    {
        var manifests = new Manifests($"{Manifests.Render(overlay).Yaml}---\n{Manifests.Read(ExampleJob).Yaml}");

        Validate(manifests.Yaml, status: 0);
        Assert.Empty(manifests.OfKind("Secret"));
        Assert.Empty(manifests.OfKind("Namespace").Concat(manifests.OfKind("PersistentVolumeClaim")));
        Assert.All(manifests.Pods.Where(pod => pod.ToJsonString().Contains("claimName")), pod =>
            Assert.Null(pod.At("spec.securityContext.fsGroup"))
        );
        Assert.Equal(4, manifests.Pods.Count());
        Assert.All(manifests.Pods, AssertRestricted);
    }

    [SkippableTheory]
    [InlineData("k8s/base/namespace.yaml")]
    [InlineData("k8s/base/data.yaml")]
    [InlineData("k8s/overlays/trial/data.yaml")]
    public void What_is_applied_apart_is_valid(string file) => Validate(Manifests.Read(file).Yaml, status: 0);

    [SkippableFact]
    public void The_input_component_mounts_the_scans_read_only_on_every_node()
    {
        using var folder = new TempFolder();
        string k8s = Path.GetRelativePath(folder.Root, Path.Combine(Surroundings.Checkout, "k8s"));
        folder.Write("kustomization.yaml", $"resources: [{k8s}/base]\ncomponents: [{k8s}/components/input]");

        var manifests = new Manifests(Tool.Run("kubectl", ["kustomize", folder.Root]));

        Validate(manifests.Yaml, status: 0);
        Assert.Equal("/data,/input", Assert.Single(manifests.OfKind("ConfigMap")).Text("data.DTICLUSTER_DATA_ROOT"));
        Assert.Equal(
            ["true", "true"],
            manifests.Pods.Select(pod =>
                pod.Each("spec.containers.0.volumeMounts")
                    .Single(mount => mount.Text("mountPath") == "/input")
                    .Text("readOnly")
            )
        );
    }

    [SkippableTheory]
    [InlineData("periodSeconds:", "periodSecs:", "periodSecs: unknown field")]
    [InlineData("maxReplicaCount: 50", "maxReplicaCount: many", "maxReplicaCount must be integer")]
    public void The_schema_check_finds_faults(string sound, string faulty, string message) =>
        Assert.Contains(message, Validate(Manifests.Render("production").Yaml.Replace(sound, faulty), status: 1));

    [SkippableTheory]
    [MemberData(nameof(Overlays))]
    public void A_workers_limits_cover_its_budget_and_its_drain(string overlay)
    {
        Manifests manifests = Manifests.Render(overlay);
        JsonNode pod = manifests["Deployment", "worker"].At("spec.template.spec")!;
        JsonNode container = pod.At("containers.0")!;
        string[] arguments = new Container(manifests, container, "worker", "127.0.0.1", _ => "").Arguments;
        string Flag(string name) => arguments[Array.IndexOf(arguments, name) + 1];
        static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);
        static long Bytes(string text) =>
            Capacity.TryParseSize(text, out long bytes) ? bytes : throw new FormatException(text);

        Assert.Equal(container.Text("resources.requests.cpu"), Flag("--threads"));
        Assert.True(
            Number(container.Text("resources.limits.cpu")) > Number(Flag("--threads")),
            "heartbeats need room beside the compute threads"
        );

        // In a container .NET holds its heap to three quarters of the limit.
        Assert.InRange(
            Bytes(Flag("--memory")),
            0,
            Bytes(container.Text("resources.limits.memory")) * 3 / 4 - Bytes("512M")
        );
        Assert.InRange(Number(Flag("--drain-seconds")), 0, Number(pod.Text("terminationGracePeriodSeconds")) - 30);
    }

    [SkippableFact]
    public void The_alert_rules_pass_their_unit_tests() =>
        Tool.Run("promtool", ["test", "rules", "deploy/prometheus/rules.test.yml"]);

    [SkippableFact]
    public void Prometheus_accepts_its_settings_and_rules()
    {
        Tool.Run("promtool", ["check", "config", "--syntax-only", "deploy/prometheus/prometheus.yml"]);
        Tool.Run("promtool", ["check", "rules", "--lint-fatal", "deploy/prometheus/rules.yml"]);
    }

    [SkippableFact]
    public void Compose_accepts_its_file_and_finds_what_it_mounts()
    {
        using var folder = new TempFolder();
        string variables = folder.Write("env", "RUN_AS=1000:1000\nDATA=/data\nPOSTGRES_PASSWORD=password\n");

        JsonNode services = Manifests
            .Parse(Tool.Run("docker-compose", ["--env-file", variables, "-f", "deploy/compose.yaml", "config"]))
            .Single()["services"]!;

        string[] sources =
        [
            .. services
                .AsObject()
                .SelectMany(service => service.Value!.Each("volumes"))
                .Select(volume => volume is JsonObject ? volume.Text("source") : volume.ToString().Split(':')[0])
                .Where(source =>
                    source.StartsWith(Surroundings.Checkout, StringComparison.Ordinal) && !source.Contains("/secrets")
                ),
        ];
        Assert.NotEmpty(sources);
        Assert.All(sources, source => Assert.True(File.Exists(source), source));
        Assert.Equal($"dticluster:{Product.Version}", services.Text("worker.image"));
    }

    [SkippableFact]
    public void The_Dockerfile_passes_its_linter() =>
        Assert.Equal("", Node(["node_modules/dockerfile-utils/bin/dockerfile-utils", "lint", "deploy/Dockerfile"]));

    private static string Validate(string yaml, int status) => Node(["k8s/validate.js"], yaml, status);

    private static string Node(string[] arguments, string input = "", int status = 0)
    {
        Surroundings.SkipUnless(
            Directory.Exists(Path.Combine(Surroundings.Checkout, "node_modules")),
            "npm ci has not been run"
        );
        return Tool.Run("node", arguments, input, status);
    }

    /// <summary>The restricted profile of the Pod Security Standards.</summary>
    private static void AssertRestricted(JsonNode pod)
    {
        Assert.Equal(
            ("true", "RuntimeDefault"),
            (pod.Text("spec.securityContext.runAsNonRoot"), pod.Text("spec.securityContext.seccompProfile.type"))
        );
        Assert.DoesNotMatch("\"(host(Network|PID|IPC|Path|Port)|privileged|add)\"", pod.ToJsonString());
        foreach (JsonNode container in pod.Each("spec.containers").Concat(pod.Each("spec.initContainers")))
        {
            Assert.Equal(
                ("false", "ALL"),
                (
                    container.Text("securityContext.allowPrivilegeEscalation"),
                    container.Text("securityContext.capabilities.drop.0")
                )
            );
            Assert.Matches($"^postgres:|dticluster:{Product.Version}$", container.Text("image"));
        }
    }
}
