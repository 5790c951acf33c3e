using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Tiles;

namespace DtiCluster.Engine.Workers;

/// <summary>
/// A worker's threads and its store of tiles. They belong to the process, and outlast an actor system that is downed.
/// </summary>
/// <param name="tileUrl">Where other workers reach <see cref="Store"/>.</param>
/// <param name="transport">None for a worker that has no others.</param>
internal sealed class WorkerResources(Capacity capacity, string tileUrl = "", ITileTransport? transport = null)
    : IDisposable
{
    private long tilesDone;

    public Capacity Capacity => capacity;

    public string TileUrl => tileUrl;

    public ITileTransport Transport =>
        transport ?? throw new InvalidOperationException("This worker has no others to exchange tiles with.");

    public ComputeThreads Threads { get; } = new(capacity.Threads);

    public TileStore Store { get; } = new();

    public long TilesDone => Interlocked.Read(ref tilesDone);

    public void CountTile() => Interlocked.Increment(ref tilesDone);

    public void Dispose() => Threads.Dispose();
}
