using System.Collections.Immutable;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

/// <summary>A message that expires unless it is repeated.</summary>
internal sealed record LastSeen<T>(T Value, long Tick);

/// <summary>
/// The workers and the claims on them. Both are resent at every tick, so neither is stored in the journal.
/// </summary>
/// <param name="Workers">The last heartbeat of each worker, by address.</param>
/// <param name="Now">The current tick.</param>
/// <param name="WorkersChanged">The tick at which a worker last joined or left.</param>
internal sealed record Allocation(
    ImmutableDictionary<string, LastSeen<Heartbeat>> Workers,
    ImmutableDictionary<string, LastSeen<Claim>> Claims,
    long Now,
    long WorkersChanged
)
{
    public static Allocation Empty { get; } = new([], [], 0, 0);

    /// <summary>
    /// The coordinators that each worker cannot reach, by worker address. Fully connected workers are omitted.
    /// </summary>
    public ImmutableDictionary<string, string[]> BadLinks { get; init; } = [];

    /// <summary>The workers that accept work.</summary>
    public IEnumerable<Heartbeat> Available =>
        Workers
            .Values.Select(worker => worker.Value)
            .Where(worker =>
                !worker.Draining && worker.IsOfThisRelease && !BadLinks.ContainsKey(worker.Worker.Address)
            );

    /// <summary>
    /// Returns how many items each job should keep active. Together the jobs fill every slot, and prepare as many items
    /// again. The share that a small job cannot use goes to the others.
    /// </summary>
    /// <param name="ready">How many items each job could run now.</param>
    public int Window(IReadOnlyCollection<int> ready)
    {
        int left = 2 * Available.Sum(worker => worker.Capacity.Slots);
        int jobs = ready.Count;
        foreach (int items in ready.Order().TakeWhile(items => jobs > 1 && items <= left / jobs))
        {
            left -= items;
            jobs--;
        }
        return Math.Max(left / Math.Max(jobs, 1), 4);
    }

    public Allocation With(Heartbeat beat, params string[] unreached)
    {
        string address = beat.Worker.Address;
        Heartbeat? last = Workers.GetValueOrDefault(address)?.Value;
        bool same =
            last?.Worker == beat.Worker
            && last.Draining == beat.Draining
            && unreached.SequenceEqual(BadLinks.GetValueOrDefault(address, []));
        return this with
        {
            Workers = beat.IsLast ? Workers.Remove(address) : Workers.SetItem(address, new(beat, Now)),
            BadLinks =
                beat.IsLast || unreached.Length == 0 ? BadLinks.Remove(address) : BadLinks.SetItem(address, unreached),
            WorkersChanged = same ? WorkersChanged : Now,
        };
    }

    /// <summary>Records a claim, and keeps its grant even if the claimant has not received it yet.</summary>
    public Allocation With(Claim claim) =>
        this with
        {
            Claims = Claims.SetItem(
                claim.Id,
                new(claim with { Held = claim.Held ?? Claims.GetValueOrDefault(claim.Id)?.Value.Held }, Now)
            ),
        };

    public Allocation Without(string claimId) => this with { Claims = Claims.Remove(claimId) };

    /// <summary>Advances by one tick, and removes the workers and claims that have timed out.</summary>
    public Allocation Ticked(Timeouts timeouts)
    {
        string[] gone =
        [
            .. Workers.Where(worker => Now - worker.Value.Tick >= timeouts.Worker).Select(worker => worker.Key),
        ];
        string[] lapsed =
        [
            .. Claims.Where(claim => Now - claim.Value.Tick >= timeouts.Attempt).Select(claim => claim.Key),
        ];
        return new(
            Workers.RemoveRange(gone),
            Claims.RemoveRange(lapsed),
            Now + 1,
            gone.Length > 0 ? Now : WorkersChanged
        )
        {
            BadLinks = BadLinks.RemoveRange(gone),
        };
    }
}
