using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Tiles;

namespace DtiCluster.Engine.Workers;

/// <summary>A worker's threads and tile store. They belong to the process, and outlive its actor system.</summary>
/// <param name="tileUrl">The URL at which other workers reach <see cref="Store"/>.</param>
/// <param name="transport">The client for other workers' tiles; null within one process.</param>
internal sealed class WorkerResources(Capacity capacity, string tileUrl = "", ITileTransport? transport = null)
    : IDisposable
{
    private long tilesDone;

    public Capacity Capacity => capacity;

    public string TileUrl => tileUrl;

    public ITileTransport Transport =>
        transport ?? throw new InvalidOperationException("This worker has no peers to exchange tiles with.");

    public ComputeThreads Threads { get; } = new(capacity.Threads);

    public TileStore Store { get; } = new();

    public long TilesDone => Interlocked.Read(ref tilesDone);

    public void CountTile() => Interlocked.Increment(ref tilesDone);

    public void Dispose() => Threads.Dispose();
}
