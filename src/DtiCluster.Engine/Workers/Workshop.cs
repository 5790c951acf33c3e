using DtiCluster.Engine.Tiles;

namespace DtiCluster.Engine.Workers;

/// <summary>A worker's equipment. It belongs to the process, and outlasts an actor system that is downed.</summary>
/// <param name="tileUrl">Where other workers reach <see cref="Store"/>.</param>
/// <param name="transport">None for a worker that has no others.</param>
internal sealed class Workshop(Resources resources, string tileUrl = "", ITileTransport? transport = null) : IDisposable
{
    private long tilesDone;

    public Resources Resources => resources;

    public string TileUrl => tileUrl;

    public ITileTransport Transport =>
        transport ?? throw new InvalidOperationException("This worker has no others to trade with.");

    public ComputeThreads Threads { get; } = new(resources.Threads);

    public TileStore Store { get; } = new();

    public long TilesDone => Interlocked.Read(ref tilesDone);

    public void CountTile() => Interlocked.Increment(ref tilesDone);

    public void Dispose() => Threads.Dispose();
}
