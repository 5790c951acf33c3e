using System.Text.Json.Nodes;
using DtiCluster.Formats.Writing;

namespace DtiCluster.Pipelines.Output;

/// <summary>An image to write, with its sidecar.</summary>
/// <param name="Name">A pattern from <see cref="OutputName"/>.</param>
internal sealed record OutputImage(string Name, string Description, ImageLayout Layout)
{
    public OutputImage(string name, string description, int volumes = 1)
        : this(name, description, new NiftiLayout(volumes)) { }

    public string? Units { get; init; }

    /// <summary>More entries for the sidecar.</summary>
    public JsonObject Details { get; init; } = [];
}
