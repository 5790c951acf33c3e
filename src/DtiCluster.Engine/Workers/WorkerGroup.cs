using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Tiles;

namespace DtiCluster.Engine.Workers;

/// <summary>
/// One member's side of the tile exchange. In each round it contacts every other member exactly once, so the round is
/// complete when all of them have contacted it. A failed transfer ends the attempt.
/// </summary>
/// <param name="transferred">Called after each round, with its start time and the number of bytes received.</param>
internal sealed class WorkerGroup(
    Grant grant,
    int rank,
    WorkerResources resources,
    Action<DateTimeOffset, long> transferred,
    CancellationToken cancellation
) : IWorkerGroup, IDisposable
{
    private const int VisitsAtOnce = 4;

    private int round;

    public int Size => grant.Workers.Count;

    public int Rank => rank;

    public void Exchange(Func<int, ReadOnlyMemory<byte>> offer, IReadOnlyList<Want> wants)
    {
        if (Size == 1)
            return;
        DateTimeOffset start = DateTimeOffset.UtcNow;
        try
        {
            Task served = resources.Store.Offer(grant.Id, round, Size - 1, offer);
            long bytes = Visit(wants.ToLookup(want => want.Member)).GetAwaiter().GetResult();
            served.WaitAsync(cancellation).GetAwaiter().GetResult();
            transferred(start, bytes);
            round++;
        }
        catch
        {
            // The step is about to free the fields that the offer reads.
            resources.Store.Withdraw(grant.Id);
            throw;
        }
    }

    public void Dispose()
    {
        if (Size > 1)
            resources.Store.Withdraw(grant.Id);
    }

    private async Task<long> Visit(ILookup<int, Want> wants)
    {
        long bytes = 0;
        var options = new ParallelOptions { MaxDegreeOfParallelism = VisitsAtOnce, CancellationToken = cancellation };

        // Each member starts with its neighbour, so that they do not all contact member 0 first.
        await Parallel.ForAsync(1, Size, options, async (distance, stop) =>
        {
            int member = (rank + distance) % Size;
            Want[] list = [.. wants[member]];
            var request = new TileRequest(grant.Id, round, rank, [.. list.Select(want => want.Part)]);
            await resources.Transport.Fetch(grant.Workers[member].TileUrl, request, Receive, stop);

            void Receive(int index, ReadOnlyMemory<byte> part)
            {
                list[index].Receive(part.Span);
                Interlocked.Add(ref bytes, part.Length);
            }
        });
        return bytes;
    }
}
