using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Tiles;

/// <summary>Carries voxels from another worker's <see cref="TileStore"/>.</summary>
internal interface ITileTransport
{
    /// <summary>
    /// Hands over each part's checked bytes, in the order of the request, or throws a <see cref="TransferException"/>.
    /// </summary>
    Task Fetch(
        string tileUrl,
        TileRequest request,
        Action<int, ReadOnlyMemory<byte>> receive,
        CancellationToken cancellation
    );
}

/// <summary>All that one worker group member wants of another in one round, which may be nothing.</summary>
/// <param name="Visitor">The rank of the member that asks.</param>
internal sealed record TileRequest(string GrantId, int Round, int Visitor, IReadOnlyList<int> Parts);
