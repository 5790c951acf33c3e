using System.Text.Json.Nodes;
using DtiCluster.Formats.Storage;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Running;

/// <summary>One crew member's way through an item: a scan's steps, or a step for the whole cohort.</summary>
/// <param name="staging">The folder in which the attempt's files wait to be committed.</param>
internal abstract class ItemRun(IStorage storage, Tiles tiles, Findings findings, string staging) : IDisposable
{
    public IStorage Storage => storage;

    public Tiles Tiles => tiles;

    public Findings Findings => findings;

    public string Staging => staging;

    /// <summary>The tensors on whose grid images are written.</summary>
    public TensorField? Current { get; set; }

    /// <summary>What the names of its files start with.</summary>
    public abstract string Source { get; }

    public abstract void Execute();

    /// <summary>Says in a sidecar what the item was made from.</summary>
    public abstract void NameSources(JsonObject sidecar);

    /// <summary>Has the lead draw one of the report's pictures.</summary>
    /// <param name="name">A pattern from <see cref="OutputName"/>.</param>
    public void Draw(string name, Action<Stream> draw)
    {
        if (!tiles.IsLead)
            return;
        string file = OutputName.Resolve(name, Source, model: "");
        using Stream stream = storage.Create(Path.Combine(staging, file));
        tiles.Compute(() => draw(stream));
        findings.Files.Add(file);
    }

    public void Dispose() => tiles.Dispose();
}
