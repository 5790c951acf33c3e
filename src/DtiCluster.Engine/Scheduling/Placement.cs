using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

/// <param name="Ready">How many of a job's items could run now, if there were workers.</param>
/// <param name="LastServed">The sequence number of the job's last grant.</param>
internal readonly record struct JobQueue(int Ready, long LastServed);

/// <summary>A claim that the present workers cannot hold.</summary>
/// <param name="GroupSize">
/// How many workers like the largest present one could hold it, or null if no number could.
/// </param>
internal sealed record Shortfall(ClaimRefused Refusal, int? GroupSize);

/// <summary>Decides which claim is served next, and by which workers.</summary>
internal static class Placement
{
    /// <summary>
    /// The largest group formed for speed alone. Every member contacts every other, so only memory justifies more.
    /// </summary>
    private const int LargestGroupForSpeed = 16;

    /// <summary>
    /// Returns the next claim with its grant, or null. The job that holds the fewest slots goes first, and ties
    /// alternate. If its item does not fit yet, no other item overtakes it, because small items would otherwise starve
    /// a large one.
    /// </summary>
    /// <param name="jobs">The jobs that have reported their progress. The claims of other jobs wait.</param>
    public static Claim? Next(Allocation allocation, IReadOnlyDictionary<string, JobQueue> jobs)
    {
        Dictionary<string, FreeCapacity> workers = allocation.Available.ToDictionary(
            worker => worker.Worker.Incarnation,
            worker => new FreeCapacity(worker)
        );
        Dictionary<string, int> held = [];
        List<Claim> waiting = [];
        int running = 0;
        foreach ((_, (Claim claim, _)) in allocation.Claims)
        {
            if (claim.Held is { } grant)
            {
                running++;
                held[claim.JobId] = held.GetValueOrDefault(claim.JobId) + grant.Workers.Count;
                foreach (WorkerId member in grant.Workers)
                    workers.GetValueOrDefault(member.Incarnation)?.Take(claim, grant);
            }
            else if (jobs.ContainsKey(claim.JobId))
            {
                waiting.Add(claim);
            }
        }

        if (workers.Values.All(free => free.IsFull))
            return null;
        long[] budgets = Budgets(allocation);
        Claim? next = waiting
            .Where(claim => SmallestGroup(claim.Demand, budgets) is not null)
            .MinBy(claim => (held.GetValueOrDefault(claim.JobId), jobs[claim.JobId].LastServed, claim.Order));
        return next is null
            ? null
            : Place(next, [.. workers.Values], competing: Math.Max(jobs.Values.Sum(job => job.Ready) - running, 1));
    }

    /// <summary>
    /// Returns the waiting claims that would not fit even if all workers were idle, each with the reason.
    /// </summary>
    public static IEnumerable<Shortfall> TooLarge(Allocation allocation, IEnumerable<Claim> claims)
    {
        long[] budgets = Budgets(allocation);
        return claims
            .Where(claim => budgets.Length > 0 && claim.Held is null && SmallestGroup(claim.Demand, budgets) is null)
            .Select(claim => new Shortfall(
                new(claim.Id, Reason(claim.Demand, budgets)),
                GroupSizeFor(claim.Demand, budgets[0])
            ));
    }

    /// <summary>
    /// Returns how many workers with the given budget an item needs, or null if no number of them suffices.
    /// </summary>
    public static int? GroupSizeFor(Demand demand, long budget) =>
        SmallestGroup(demand, [.. Enumerable.Repeat(budget, demand.Tiles)]);

    private static Claim? Place(Claim claim, FreeCapacity[] workers, int competing)
    {
        Demand demand = claim.Demand;
        FreeCapacity[] open =
        [
            .. workers
                .Where(free => claim.Alone ? free.IsIdle : !free.IsFull)
                .OrderBy(free => free.Load)
                .ThenByDescending(free => free.FreeBytes),
        ];
        if (SmallestGroup(demand, [.. open.Select(free => free.FreeBytes).OrderDescending()]) is not { } needed)
            return null;

        int spare = demand.WorthSpreading
            ? Math.Min(Math.Min(open.Count(free => free.IsIdle) / competing, demand.Tiles), LargestGroupForSpeed)
            : 0;
        for (int size = Math.Max(spare, needed); ; size--)
        {
            long bytes = demand.BytesPerMember(size);
            WorkerId[] group = [.. open.Where(free => free.FreeBytes >= bytes).Take(size).Select(free => free.Worker)];
            if (group.Length == size)
                return claim with { Held = new(claim.Id, group, bytes) };
        }
    }

    /// <param name="freeBytes">The free memory of each worker, in descending order.</param>
    private static int? SmallestGroup(Demand demand, long[] freeBytes)
    {
        for (int size = 1; size <= Math.Min(demand.Tiles, freeBytes.Length); size++)
        {
            if (freeBytes[size - 1] >= demand.BytesPerMember(size))
                return size;
        }

        return null;
    }

    private static long[] Budgets(Allocation allocation) =>
        [.. allocation.Available.Select(worker => worker.Capacity.MemoryBytes).OrderDescending()];

    private static string Reason(Demand demand, long[] budgets)
    {
        string alone = Capacity.FormatSize(demand.BytesPerMember(1));
        string most = Capacity.FormatSize(budgets[0]);
        int group = Math.Min(demand.Tiles, budgets.Length);
        return group == 1
            ? $"it needs {alone} of memory, and the budget is {most}. Give --memory {alone} or more."
            : $"it needs {alone} of memory on one worker, or {Capacity.FormatSize(demand.BytesPerMember(group))} on each of {group}, "
                + $"and the largest budget is {most}. Give the workers more --memory.";
    }

    /// <summary>The unreserved capacity of one worker.</summary>
    private sealed class FreeCapacity(Heartbeat worker)
    {
        private int taken;

        public WorkerId Worker => worker.Worker;

        public long FreeBytes { get; private set; } = worker.Capacity.MemoryBytes;

        public bool IsIdle => taken == 0;

        public bool IsFull => taken >= worker.Capacity.Slots;

        public double Load => (double)taken / worker.Capacity.Threads;

        public void Take(Claim claim, Grant grant)
        {
            taken += claim.Alone ? worker.Capacity.Slots : 1;
            FreeBytes -= grant.BytesEach;
        }
    }
}
