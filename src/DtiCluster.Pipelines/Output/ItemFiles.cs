using System.Text.Json.Nodes;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Output;

/// <summary>
/// The files that one item writes into its attempt. Every member makes the same calls, but only the lead member writes.
/// </summary>
/// <param name="source">The start of the files' names.</param>
/// <param name="nameSources">Adds to a sidecar what the item was made from.</param>
internal sealed class ItemFiles(IAttempt attempt, Tiles tiles, string source, Action<JsonObject> nameSources)
{
    private readonly List<string> results = [];
    private readonly List<string> caches = [];

    public Tiles Tiles => tiles;

    /// <summary>The label of the space that the running part's results are in.</summary>
    public string? Space { get; set; }

    /// <summary>The image that defines that space, as a full path or a BIDS URI.</summary>
    public string? SpaceReference { get; set; }

    /// <summary>The names of the results so far. Only the lead's list is complete.</summary>
    public IReadOnlyList<string> Results => results;

    public IReadOnlyList<string> Caches => caches;

    /// <summary>Adds to the sidecar of a file what the file was made from, and which image defines its space.</summary>
    public void NameSources(JsonObject sidecar, string pattern)
    {
        nameSources(sidecar);
        if (SpaceReference is { } reference && NameOf(pattern).Contains($"_space-{Space}_", StringComparison.Ordinal))
            sidecar["SpatialReference"] = reference.StartsWith(BidsUri.OfOutput(""), StringComparison.Ordinal)
                ? reference
                : BidsUri.OfFile(reference);
    }

    /// <param name="pattern">A name from <see cref="OutputName"/>.</param>
    /// <param name="write">Writes the content. Only the lead member calls it, so it must not use the tiles.</param>
    public void Write(string pattern, BidsModel? model, Action<Stream> write)
    {
        if (!tiles.IsLead)
            return;

        string name = NameOf(pattern, model);
        using (Stream stream = attempt.Create(name))
            write(stream);
        results.Add(name);
    }

    public string NameOf(string pattern, BidsModel? model = null) =>
        OutputName.Resolve(pattern, source, Space, (model ?? BidsModel.Tensor).Label);

    /// <summary>Writes one of the report's pictures, which is drawn on a compute thread.</summary>
    public void Draw(string pattern, Action<Stream> draw) =>
        Write(pattern, null, stream => tiles.Compute(() => draw(stream)));

    public void WriteCache(string name, ICacheFormat format, object value)
    {
        using Stream stream = tiles.IsLead ? attempt.Create(name) : Stream.Null;
        format.Write(tiles, stream, value);
        caches.Add(name);
    }
}
