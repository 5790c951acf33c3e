using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Tiles;

/// <summary>
/// Serves the tiles of this worker's tasks to their worker groups. It holds no copies: each part is produced on
/// request.
/// </summary>
internal sealed class TileStore
{
    private readonly Dictionary<string, Round> rounds = [];
    private TaskCompletionSource changed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>
    /// Opens a task's next round. The returned task completes when the given number of members has been served.
    /// </summary>
    public Task Offer(string grantId, int round, int visitors, Func<int, ReadOnlyMemory<byte>> offer)
    {
        var opened = new Round(round, visitors, offer);
        Replace(grantId, opened);
        return opened.Served;
    }

    /// <summary>
    /// Stops serving a task's tiles. On return nothing reads its fields any more, so they may be freed.
    /// </summary>
    public void Withdraw(string grantId) => Replace(grantId, null);

    /// <summary>Removes a task whose worker group has ended.</summary>
    public void Remove(string grantId)
    {
        lock (rounds)
            rounds.Remove(grantId);
    }

    /// <summary>
    /// Waits until the task has reached the round, and then produces and sends the parts one at a time.
    /// </summary>
    public async Task Serve(TileRequest request, Func<ReadOnlyMemory<byte>, Task> send, CancellationToken cancellation)
    {
        Round round = await Reach(request, cancellation);
        try
        {
            foreach (int part in request.Parts)
                await send(round.Make(part));
            round.Left(request.Visitor);
        }
        catch (Exception fault)
        {
            round.Fail(fault);
            throw;
        }
    }

    private async Task<Round> Reach(TileRequest request, CancellationToken cancellation)
    {
        while (true)
        {
            Task next;
            lock (rounds)
            {
                if (rounds.TryGetValue(request.GrantId, out Round? round) && round.Number >= request.Round)
                    return round.Number == request.Round ? round : throw Round.Over();
                next = changed.Task;
            }

            await next.WaitAsync(cancellation);
        }
    }

    private void Replace(string grantId, Round? round)
    {
        Round? last;
        lock (rounds)
        {
            last = rounds.GetValueOrDefault(grantId);
            rounds[grantId] = round ?? new Round(int.MaxValue, 0, null);
            changed.SetResult();
            changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }

        last?.Close();
    }

    private sealed class Round(int number, int visitors, Func<int, ReadOnlyMemory<byte>>? offer)
    {
        private readonly TaskCompletionSource served = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private readonly HashSet<int> gone = [];
        private readonly Lock stateLock = new();

        public int Number => number;

        public Task Served => served.Task;

        public static TransferException Over() => new("a worker stopped serving tiles that another still needs");

        public ReadOnlyMemory<byte> Make(int part)
        {
            lock (stateLock)
                return offer is null ? throw Over() : offer(part);
        }

        /// <summary>
        /// Records that a member has been served. Members are counted by rank, since an HTTP client may repeat a
        /// request. After the last one, the step may modify its fields.
        /// </summary>
        public void Left(int visitor)
        {
            lock (stateLock)
            {
                if (!gone.Add(visitor) || gone.Count < visitors)
                    return;
                offer = null;
            }

            served.TrySetResult();
        }

        public void Fail(Exception fault) =>
            served.TrySetException(new TransferException($"tiles could not be sent ({fault.Message})", fault));

        public void Close()
        {
            lock (stateLock)
                offer = null;
        }
    }
}
