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
        Assert.Empty(ExpectMsg<WorkerList>().Workers);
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
    public void Two_jobs_take_turns_on_a_worker_with_room_for_one_item()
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
