using Akka.Actor;
using Akka.TestKit;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Local;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Tests.Support;

namespace DtiCluster.Engine.Tests.Scheduling;

public sealed class SchedulerTests : ActorTest
{
    private readonly TestProbe jobs;
    private readonly IActorRef scheduler;

    public SchedulerTests()
    {
        jobs = CreateTestProbe();
        scheduler = Sys.ActorOf(
            ActorProps.Create(() =>
                new Scheduler(
                    EngineFor(new FakeWorkload()),
                    owner => ActorProps.Create(() => new InMemoryJobStore(owner, Make.Job, _ => { })),
                    () => jobs
                )
            )
        );
        jobs.ExpectMsg<RunJob>();
        Report("job");
    }

    [Fact]
    public void Without_workers_a_job_waits_and_says_why_until_one_joins()
    {
        scheduler.Tell(Make.Claim("job", 0));
        Assert.StartsWith("No worker is up", Job().Waiting);

        scheduler.Tell(Make.Beat("a", threads: 7));
        Assert.Equal("job0", ExpectMsg<Grant>().Id);
        Assert.Equal(16, jobs.ExpectMsg<RunJob>().Window);
        Assert.Equal(JobState.Running, Job().State);
    }

    [Fact]
    public void A_grant_that_was_lost_on_the_way_is_sent_again()
    {
        scheduler.Tell(Make.Beat("a"));
        scheduler.Tell(Make.Claim("job", 0));
        Grant grant = ExpectMsg<Grant>();

        scheduler.Tell(Make.Claim("job", 0));
        Assert.Same(grant, ExpectMsg<Grant>());
    }

    [Fact]
    public void A_predecessors_grant_is_honoured_until_it_is_no_longer_renewed()
    {
        Heartbeat worker = Make.Beat("a", memory: 1000);
        scheduler.Tell(Make.Claim("job", 0) with { Held = new("job0", [worker.Worker], 1000) });
        for (int tick = 0; tick <= AttemptTimeout; tick++)
        {
            scheduler.Tell(worker);
            scheduler.Tell(Make.Claim("job", 1));
            Job();
            Tick(scheduler);
        }

        Assert.Equal("job1", ExpectMsg<Grant>().Id);
    }

    [Fact]
    public void A_silent_worker_is_dropped_before_its_items_give_up_on_it()
    {
        scheduler.Tell(Make.Beat("a"));
        Tick(scheduler, AttemptTimeout - 1);

        scheduler.Tell(new GetWorkers());
        Assert.Equal(NodeStatus.Lost, Assert.Single(ExpectMsg<WorkerList>().Workers).Status);
        Assert.StartsWith("No worker is up", Job().Waiting);
    }

    [Fact]
    public void A_lost_worker_keeps_its_timeline_and_its_job_is_notified()
    {
        var span = new TaskSpan("job", "sub-0", "fit", DateTimeOffset.UnixEpoch, DateTimeOffset.UnixEpoch.AddDays(1));
        scheduler.Tell(Make.Beat("a") with { Open = [span] });
        scheduler.Tell(Make.Claim("job", 0));
        ExpectMsg<Grant>();
        for (int tick = 0; tick < 3; tick++)
        {
            scheduler.Tell(Make.Beat("b"));
            scheduler.Tell(Make.Claim("job", 0) with { Held = new("job0", [Make.Beat("a").Worker], 1000) });
            Tick(scheduler);
        }

        scheduler.Tell(new GetJob("job"));
        JobDetail job = ExpectMsg<JobDetail>();
        Assert.StartsWith("A worker was lost", job.Job.Waiting);
        Assert.StartsWith("The worker at a was lost", Assert.Single(job.Notices));
        scheduler.Tell(new GetTimeline(DateTimeOffset.UnixEpoch));
        Assert.Equal([span], ExpectMsg<Timeline>().Workers.Single(worker => worker.Address == "a").Spans);
    }

    [Fact]
    public void A_worker_that_has_drained_is_not_lost_nor_revived_by_a_late_heartbeat()
    {
        Heartbeat beat = Make.Beat("a", draining: true) with { Relay = "x" };
        scheduler.Tell(beat with { Number = 2, IsLast = true });
        scheduler.Tell(beat with { Number = 1, Relay = "y" });
        Tick(scheduler, AttemptTimeout);

        scheduler.Tell(new GetWorkers());
        Assert.Empty(ExpectMsg<WorkerList>().Workers);
    }

    [Fact]
    public void A_worker_that_one_coordinator_does_not_hear_gets_no_work_until_it_does_or_is_gone()
    {
        long number = 0;
        HeartbeatHeard Round(params string[] relays)
        {
            Array.ForEach(relays, relay => scheduler.Tell(new RelayAlive(relay)));
            Tick(scheduler);
            scheduler.Tell(Make.Beat("a") with { Number = ++number, Relay = "x" });
            return ExpectMsg<HeartbeatHeard>();
        }

        for (int tick = 0; tick < LinkTimeout; tick++)
            Assert.Empty(Round("x", "y").Unreached);
        Assert.Equal(["y"], Round("x", "y").Unreached);
        scheduler.Tell(Make.Claim("job", 0));
        Assert.Contains("no link to the coordinator at y", Job().Waiting);

        scheduler.Tell(Make.Beat("a") with { Number = ++number, Relay = "y" });
        Assert.Empty(ExpectMsg<HeartbeatHeard>().Unreached);
        ExpectMsg<Grant>();
        for (int tick = 0; tick < 2 * LinkTimeout; tick++)
            Assert.Empty(Round("x").Unreached);
    }

    [Fact]
    public void Work_that_a_larger_worker_group_could_hold_waits_longer_for_it()
    {
        for (int tick = 0; tick < MoreWorkers; tick++)
        {
            scheduler.Tell(Make.Beat("a", memory: 400));
            scheduler.Tell(Make.Claim("job", 0));
            Assert.Contains("is waiting for 4 workers", Job().Waiting);
            Tick(scheduler);
        }

        Assert.Equal("job0", ExpectMsg<ClaimRefused>().ClaimId);
    }

    [Theory]
    [InlineData(0, 10_000, 0)]
    [InlineData(17, 10_000, 3)]
    [InlineData(2, 10_000, 1)]
    [InlineData(2, 400, 4)]
    [InlineData(100, 10_000, 5)] // Five scans with many stages have no use for more than five workers.
    public void The_workers_wanted_cover_the_backlog_and_the_largest_worker_group(int items, long memory, int wanted)
    {
        var board = new StatusBoard();
        Heartbeat worker = Make.Beat("a", threads: 4, memory);
        Allocation allocation = items == 0 ? Allocation.Empty : Allocation.Empty.With(Make.Claim("job", 0));
        board.Record(worker, allocation);
        board.Record(new JobUpdate("job", new() { Scans = 5, Unfinished = items }, items, []));

        Assert.Equal(
            wanted,
            board.Backlog(JobLedger.Empty.Apply(new JobAccepted(Make.Job, "key", default)), allocation).Wanted
        );
    }

    [Fact]
    public void Work_is_refused_as_too_large_only_once_the_workers_have_settled()
    {
        scheduler.Tell(Make.Beat("a", memory: 10));
        scheduler.Tell(Make.Claim("job", 0));
        Tick(scheduler, StableWorkers - 1);
        Assert.Contains("too large", Job().Waiting);

        Tick(scheduler);
        Assert.Equal("job0", ExpectMsg<ClaimRefused>().ClaimId);
    }

    [Fact]
    public void Two_jobs_alternate_on_a_worker_with_room_for_one_item()
    {
        string[] ids = ["job", "late"];
        scheduler.Tell(
            ids.Aggregate(JobLedger.Empty, (ledger, id) =>
                ledger.Apply(new JobAccepted(Make.Job with { Id = id }, id, default))
            )
        );
        Report("late");
        scheduler.Tell(Make.Beat("a", memory: 1000));
        foreach (Claim claim in ids.SelectMany(id => Enumerable.Range(0, 3).Select(order => Make.Claim(id, order))))
            scheduler.Tell(claim);

        foreach (string expected in new[] { "job0", "late0", "job1", "late1" })
        {
            Assert.Equal(expected, ExpectMsg<Grant>().Id);
            scheduler.Tell(new ReleaseClaim(expected));
        }
    }

    private void Report(string job) => scheduler.Tell(new JobUpdate(job, new() { Unfinished = 3 }, 3, []));

    /// <summary>It also shows that the scheduler has sent nothing else.</summary>
    private JobView Job()
    {
        scheduler.Tell(new GetJob("job"));
        return ExpectMsg<JobDetail>().Job;
    }
}
