using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Tiles;

/// <summary>Carries voxels from another worker's <see cref="TileStore"/>.</summary>
internal interface ITileTransport
{
    /// <summary>
    /// Passes on the verified bytes of each part, in the order requested, or throws a <see cref="TransferException"/>.
    /// </summary>
    Task Fetch(
        string tileUrl,
        TileRequest request,
        Action<int, ReadOnlyMemory<byte>> receive,
        CancellationToken cancellation
    );
}

/// <summary>
/// The parts that one member of a worker group requests from another in one round. The list may be empty.
/// </summary>
/// <param name="Visitor">The rank of the requesting member.</param>
internal sealed record TileRequest(string GrantId, int Round, int Visitor, IReadOnlyList<int> Parts);
