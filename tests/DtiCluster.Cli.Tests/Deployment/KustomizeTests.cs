using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>The `kubectl apply -k` paths, which are generated from the chart.</summary>
public sealed partial class KustomizeTests
{
    private const string ThreeCoordinators = "coordinators.replicas=3,image.repository=registry.example.org/dticluster";

    public static TheoryData<string> Overlays =>
        [
            .. Directory
                .GetDirectories(Path.Combine(Surroundings.Checkout, "k8s", "overlays"))
                .Select(folder => Path.GetFileName(folder)),
        ];

    [SkippableFact]
    public void The_generated_manifests_are_up_to_date()
    {
        Surroundings.Require("helm");
        using var folder = new TempFolder();

        Tool.Run("bash", ["k8s/render", folder.Root]);

        string[] files = Directory.GetFiles(folder.Root, "*", SearchOption.AllDirectories);
        Assert.NotEmpty(files);
        Assert.All(files, file =>
            Assert.True(
                File.ReadAllText(file) == File.ReadAllText(file.Replace(folder.Root, $"{Surroundings.Checkout}/k8s")),
                $"{Path.GetRelativePath(folder.Root, file)} differs from the chart. Run k8s/render."
            )
        );
    }

    [SkippableTheory]
    [InlineData("production", $"{ThreeCoordinators},data.claim=data,scaling.by=keda,serviceMonitor.enabled=true")]
    [InlineData("production-hpa", $"{ThreeCoordinators},data.claim=data,scaling.by=cpu")]
    [InlineData("bucket", $"{ThreeCoordinators},data.bucket=s3://my-study,scaling.by=none,scaling.maxWorkers=4")]
    [InlineData(
        "trial",
        "data.claim=data,scaling.by=none,scaling.maxWorkers=2,workers.cores=1,workers.memory=2Gi,"
            + "coordinators.cpu=250m,coordinators.memory=1Gi"
    )]
    public void An_overlay_gives_the_same_objects_as_the_chart(string overlay, string values)
    {
        Manifests chart = Manifests.RenderChart(
            $"{values},journal.type=postgres,secrets.generate=false",
            "--skip-tests"
        );

        Assert.Equal(Fields(chart), Fields(Manifests.Render(overlay)));
    }

    /// <summary>Kubernetes refuses to change these, so a change would break `kubectl apply` over release 0.2.0.</summary>
    [SkippableTheory]
    [InlineData(
        "StatefulSet",
        "coordinator",
        "app.kubernetes.io/component=coordinator app.kubernetes.io/name=dticluster"
    )]
    [InlineData("Deployment", "worker", "app.kubernetes.io/component=worker app.kubernetes.io/name=dticluster")]
    [InlineData("StatefulSet", "postgres", "app.kubernetes.io/name=postgres")]
    public void The_selectors_are_the_released_ones(string kind, string name, string selector) =>
        Assert.Equal(
            selector.Split(' '),
            Manifests
                .Render("trial")[kind, name]
                .At("spec.selector.matchLabels")!
                .AsObject()
                .Select(label => $"{label.Key}={label.Value}")
        );

    [SkippableTheory]
    [MemberData(nameof(Overlays))]
    public void An_overlay_is_valid_and_holds_nothing_that_deleting_it_must_spare(string overlay)
    {
        Manifests manifests = Manifests.Render(overlay);

        Manifests.Validate(manifests.Yaml);
        Assert.DoesNotContain(manifests.Objects, found =>
            found.Text("kind") is "Secret" or "Namespace" or "PersistentVolumeClaim"
        );
    }

    [SkippableFact]
    public void The_production_claim_is_valid() => Manifests.Validate(Manifests.Read("k8s/base/data.yaml").Yaml);

    [SkippableFact]
    public void The_input_component_mounts_the_scans_read_only_on_every_node()
    {
        using var folder = new TempFolder();
        string k8s = Path.GetRelativePath(folder.Root, Path.Combine(Surroundings.Checkout, "k8s"));
        folder.Write(
            "kustomization.yaml",
            $"resources: [{k8s}/base]\ncomponents: [{k8s}/components/input, {k8s}/components/keda]"
        );
        Manifests chart = Manifests.RenderChart(
            "data.claim=data,data.inputClaim=input,coordinators.replicas=3,journal.type=external,scaling.by=keda,secrets.generate=false",
            "--skip-tests"
        );

        var manifests = new Manifests(Tool.Run("kubectl", ["kustomize", folder.Root]));

        Assert.Equal(Fields(chart), Fields(manifests));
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
    public void The_schema_check_finds_errors(string valid, string invalid, string message) =>
        Assert.Contains(
            message,
            Manifests.Validate(Manifests.Render("production").Yaml.Replace(valid, invalid), status: 1)
        );

    /// <summary>Lists every field as "path: value", apart from the bookkeeping that only one of the two tools has.</summary>
    private static IEnumerable<string> Fields(Manifests manifests) =>
        manifests
            .Objects.SelectMany(found => Fields($"{found["kind"]}/{found.Text("metadata.name")}", found))
            .Where(field => !Bookkeeping().IsMatch(field))
            .Select(field => HashedSettings().Replace(field, "settings"))
            .Order(StringComparer.Ordinal);

    /// <summary>List items that have a name are identified by it, because a patch changes their order.</summary>
    private static IEnumerable<string> Fields(string path, JsonNode? node) =>
        node switch
        {
            JsonObject { Count: > 0 } map => map.SelectMany(field => Fields($"{path}.{field.Key}", field.Value)),
            JsonArray list => list.SelectMany(
                (item, index) => Fields($"{path}[{(item as JsonObject)?["name"] ?? index}]", item)
            ),
            // YAML 1.1, which Kubernetes uses, reads 0444 as octal.
            _ => [$"{path}: {node}".Replace("defaultMode: 444", "defaultMode: 292")],
        };

    [GeneratedRegex(@"metadata\.(namespace|annotations|labels\.app\.kubernetes\.io/part-of)")]
    private static partial Regex Bookkeeping();

    [GeneratedRegex(@"settings-\w{10}")]
    private static partial Regex HashedSettings();
}
