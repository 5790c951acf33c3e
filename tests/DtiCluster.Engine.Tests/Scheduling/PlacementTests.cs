using CsCheck;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Tests.Support;

namespace DtiCluster.Engine.Tests.Scheduling;

public sealed class PlacementTests
{
    private static readonly Demand Large = Make.Demand with { WorthSpreading = true };

    [Fact]
    public void Many_subjects_each_stay_on_one_worker_and_idle_workers_come_first() =>
        Assert.Equal(
            ["a", "b", "a", "b"],
            Groups(
                [Make.Beat("a", memory: 20_000), Make.Beat("b")],
                [.. Enumerable.Range(0, 9).Select(i => Make.Claim("j", i, Large))]
            )
        );

    [Theory]
    [InlineData(40)]
    [InlineData(40, 1000)]
    [InlineData(20, 1000, 1000)]
    [InlineData(37, 1000, 1, 2)]
    [InlineData(4, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99)]
    public void Jobs_divide_twice_the_slots_among_them(int window, params int[] ready) =>
        Assert.Equal(
            window,
            With([.. Enumerable.Range(0, 10).Select(worker => Make.Beat($"{worker}"))], []).Window(ready)
        );

    [Fact]
    public void One_volume_spreads_over_idle_workers_if_that_is_faster()
    {
        Heartbeat[] workers = [Make.Beat("a"), Make.Beat("b"), Make.Beat("c")];

        Assert.Equal(["abc"], Groups(workers, Make.Claim("j", 0, Large)));
        Assert.Equal(2, Assert.Single(Groups(workers, Make.Claim("j", 0, Large with { Tiles = 2 }))).Length);
        Assert.Equal(1, Assert.Single(Groups(workers, Make.Claim("j", 0))).Length);
    }

    [Fact]
    public void A_volume_beyond_one_workers_memory_takes_the_fewest_that_hold_it() =>
        Assert.Equal(
            ["bc"],
            Groups(
                [Make.Beat("a", memory: 599), Make.Beat("b", memory: 600), Make.Beat("c", memory: 999)],
                Make.Claim("j", 0)
            )
        );

    [Fact]
    public void Small_items_do_not_overtake_a_large_one_that_waits_for_room() =>
        Assert.Single(
            Groups(
                [Make.Beat("a", threads: 8, memory: 1500)],
                Make.Claim("j", 0),
                Make.Claim("j", 1),
                Make.Claim("j", 2, new(8, 0, 8, false))
            )
        );

    [Fact]
    public void An_item_suspected_of_crashing_workers_runs_alone() =>
        Assert.Equal(["a"], Groups([Make.Beat("a", threads: 8)], Make.Claim("j", 0, alone: true), Make.Claim("j", 1)));

    [Fact]
    public void A_worker_that_is_draining_or_of_another_release_gets_nothing() =>
        Assert.Empty(
            Groups([Make.Beat("a", draining: true), Make.Beat("b") with { Version = "0.0.1" }], Make.Claim("j", 0))
        );

    [Fact]
    public void Jobs_get_equal_shares_whatever_their_size()
    {
        Claim[] claims =
        [
            .. Enumerable.Range(0, 20).Select(i => Make.Claim("large", i)),
            .. Enumerable.Range(0, 3).Select(i => Make.Claim("small", 100 + i)),
        ];

        Assert.Equal(3, Grant([Make.Beat("a", threads: 5)], claims).Count(claim => claim.JobId == "small"));
    }

    [Fact]
    public void Work_that_no_worker_group_can_hold_is_reported_with_its_size_and_blocks_nothing()
    {
        Heartbeat[] workers = [Make.Beat("a", memory: 1 << 30), Make.Beat("b", memory: 1 << 30)];
        Claim[] claims = [Make.Claim("j", 0, new(8L << 30, 0, 8, true)), Make.Claim("j", 1)];

        ClaimRefused refused = Assert.Single(Placement.TooLarge(With(workers, claims), claims)).Refusal;
        Assert.Contains("8192M of memory on one worker, or 4096M on each of 2", refused.Reason);
        Assert.Equal("j1", Assert.Single(Grant(workers, claims)).Id);
        Assert.Empty(Placement.TooLarge(With([], claims), claims));
    }

    [Fact]
    public void No_worker_is_ever_given_more_than_its_slots_or_its_memory()
    {
        Gen<Demand> demand = Gen.Select(
            Gen.Long[0, 5000],
            Gen.Long[0, 500],
            Gen.Int[1, 9],
            Gen.Bool,
            Gen.Long[0, 900],
            (divided, each, tiles, spread, gathered) =>
                new Demand(divided, each, tiles, spread) { GatheredBytes = gathered }
        );
        Gen.Select(Gen.Select(Gen.Int[1, 4], Gen.Long[100, 6000]).Array[1, 6], demand.Array[1, 12])
            .Sample(
                (sizes, demands) =>
                {
                    Heartbeat[] workers = [.. sizes.Select((size, i) => Make.Beat($"{i}", size.Item1, size.Item2))];
                    List<Claim> granted = Grant(
                        workers,
                        [.. demands.Select((wanted, i) => Make.Claim($"j{i % 3}-", i, wanted))]
                    );
                    Assert.All(granted, claim =>
                        Assert.Equal(
                            claim.Demand.BytesPerMember(claim.Held!.Workers.Distinct().Count()),
                            claim.Held.BytesEach
                        )
                    );
                    foreach (Heartbeat worker in workers)
                    {
                        Grant[] grants =
                        [
                            .. granted
                                .Select(claim => claim.Held!)
                                .Where(grant => grant.Workers.Contains(worker.Worker)),
                        ];
                        Assert.True(
                            grants.Length <= worker.Capacity.Slots
                                && grants.Sum(grant => grant.BytesEach) <= worker.Capacity.MemoryBytes
                        );
                    }
                },
                seed: "0000000000001",
                iter: 1000,
                threads: 1
            );
    }

    private static Allocation With(Heartbeat[] workers, Claim[] claims) =>
        claims.Aggregate(workers.Aggregate(Allocation.Empty, (state, worker) => state.With(worker)), (state, claim) =>
            state.With(claim)
        );

    private static List<Claim> Grant(Heartbeat[] workers, Claim[] claims)
    {
        Allocation state = With(workers, claims);
        Dictionary<string, JobQueue> jobs = claims
            .CountBy(claim => claim.JobId)
            .ToDictionary(job => job.Key, job => new JobQueue(job.Value, 0));
        List<Claim> granted = [];
        for (; Placement.Next(state, jobs) is { } next; state = state.With(next))
            granted.Add(next);
        return granted;
    }

    /// <summary>Returns each grant as the concatenated names of its workers.</summary>
    private static string[] Groups(Heartbeat[] workers, params Claim[] claims) =>
        [
            .. Grant(workers, claims)
                .Select(claim => string.Concat(claim.Held!.Workers.Select(member => member.Address).Order())),
        ];
}
