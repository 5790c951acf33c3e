using System.Text.Json.Nodes;
using DtiCluster.Formats.Writing;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Output;

/// <summary>An image to write, with its sidecar.</summary>
/// <param name="Name">A pattern from <see cref="OutputName"/>.</param>
internal sealed record OutputImage(string Name, string Description, ImageLayout Layout)
{
    public OutputImage(string name, string description, int volumes = 1)
        : this(name, description, new NiftiLayout(volumes)) { }

    /// <summary>An image of a named map, whose sidecar has the map's title, units and display range.</summary>
    public OutputImage(string name, MapInfo map, int volumes = 1)
        : this(name, $"{map.Title}.", volumes)
    {
        Units = map.Units;
        if (map.Range is { } range)
            Details["DisplayRange"] = new JsonArray(range.Low, range.High);
    }

    public string? Units { get; init; }

    /// <summary>More entries for the sidecar.</summary>
    public JsonObject Details { get; init; } = [];
}
