using System.Text.Json;
using System.Text.Json.Nodes;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.Serialization;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>Kubernetes objects, rendered by kubectl or helm, or read from a file.</summary>
internal sealed class Manifests(string yaml)
{
    private readonly JsonNode[] objects = [.. Parse(yaml)];

    public string Yaml => yaml;

    public IReadOnlyList<JsonNode> Objects => objects;

    public JsonNode this[string kind, string name] =>
        OfKind(kind).Single(found => (string?)found["metadata"]!["name"] == name);

    /// <summary>The pod templates of all the workloads.</summary>
    public IEnumerable<JsonNode> Pods => objects.Select(found => found["spec"]?["template"]).OfType<JsonNode>();

    public static Manifests Render(string overlay) =>
        new(Tool.Run("kubectl", ["kustomize", $"k8s/overlays/{overlay}"]));

    /// <param name="values">Helm's --set syntax.</param>
    public static Manifests RenderChart(string values, params string[] options) =>
        new(
            Tool.Run(
                "helm",
                ["template", "dticluster", "k8s/chart", "--namespace", "dticluster", "--set", values, .. options]
            )
        );

    public static Manifests Read(string file) => new(File.ReadAllText(Path.Combine(Surroundings.Checkout, file)));

    /// <summary>Checks manifests against the schemas of Kubernetes, KEDA and the Prometheus operator.</summary>
    public static string Validate(string yaml, int status = 0) => Tool.Node(["k8s/validate.js"], yaml, status);

    public static IEnumerable<JsonNode> Parse(string yaml)
    {
        IDeserializer reader = new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().Build();
        var parser = new Parser(new StringReader(yaml));
        parser.Consume<StreamStart>();
        while (parser.Accept<DocumentStart>(out _))
            yield return JsonNode.Parse(JsonSerializer.Serialize(reader.Deserialize(parser)))!;
    }

    public IEnumerable<JsonNode> OfKind(string kind) => objects.Where(found => (string?)found["kind"] == kind);
}

internal static class JsonPaths
{
    /// <summary>Returns the node at a path such as "spec.containers.0.args", or null.</summary>
    public static JsonNode? At(this JsonNode node, string path) =>
        path.Split('.')
            .Aggregate((JsonNode?)node, (at, step) => int.TryParse(step, out int index) ? at?[index] : at?[step]);

    public static string Text(this JsonNode node, string path) =>
        node.At(path)?.ToString() ?? throw new KeyNotFoundException($"{node.GetPath()}.{path}");

    public static IEnumerable<JsonNode> Each(this JsonNode node, string path) =>
        node.At(path)?.AsArray().OfType<JsonNode>() ?? [];
}
