using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>A container's environment and arguments, worked out from its manifest as the kubelet does.</summary>
internal sealed partial class Container
{
    /// <param name="secret">The value at "name/key".</param>
    public Container(Manifests manifests, JsonNode spec, string podName, string podAddress, Func<string, string> secret)
    {
        foreach (JsonNode source in spec.Each("envFrom"))
        {
            foreach (
                (string name, JsonNode? value) in manifests["ConfigMap", source.Text("configMapRef.name")][
                    "data"
                ]!.AsObject()
            )
                Environment[name] = value!.ToString();
        }

        foreach (JsonNode variable in spec.Each("env"))
        {
            Environment[variable.Text("name")] = variable["valueFrom"]?.AsObject().Single() switch
            {
                null => Expand(variable.Text("value")),
                ("secretKeyRef", { } key) => secret($"{key["name"]}/{key["key"]}"),
                ("resourceFieldRef", { } field) => spec.Text($"resources.{field["resource"]}"),
                ("fieldRef", { } field) when field.Text("fieldPath") == "metadata.name" => podName,
                ("fieldRef", { } field) when field.Text("fieldPath") == "status.podIP" => podAddress,
                _ => throw new NotSupportedException(variable.ToJsonString()),
            };
        }

        Arguments = [.. spec.Each("args").Select(argument => Expand(argument.ToString()))];
    }

    public Dictionary<string, string> Environment { get; } = [];

    public string[] Arguments { get; }

    [GeneratedRegex(@"\$\((\w+)\)")]
    private static partial Regex Reference();

    private string Expand(string text) => Reference().Replace(text, found => Environment[found.Groups[1].Value]);
}
