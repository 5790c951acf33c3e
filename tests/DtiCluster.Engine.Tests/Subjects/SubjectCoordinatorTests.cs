using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.TestActors;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Subjects;
using DtiCluster.Engine.Tests.Support;
using DtiCluster.Engine.Workers;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Engine.Tests.Subjects;

/// <summary>The test is the job coordinator, and one probe plays every worker.</summary>
public sealed class SubjectCoordinatorTests : ActorTest
{
    private readonly FakeWorkload workload = new() { Demand = Make.Demand with { WorthSpreading = true } };
    private readonly TestProbe scheduler;
    private readonly TestProbe workers;
    private readonly IActorRef subject;

    public SubjectCoordinatorTests()
    {
        scheduler = CreateTestProbe();
        workers = CreateTestProbe();
        scheduler.IgnoreMessages<ReleaseClaim>();
        workers.IgnoreMessages<ForgetShare>();
        Sys.ActorOf(ForwardActor.Props(workers), Worker.Name);
        subject = Sys.ActorOf(Recipe.For(() => new SubjectCoordinator(EngineFor(workload), scheduler)));
        Order(cancel: false);
    }

    [Fact]
    public void Files_are_committed_once_the_whole_crew_has_finished()
    {
        (_, IActorRef aggregator) = Grant(2);
        aggregator.Tell(new ShareEnded(1, Ending.Finished));
        aggregator.Tell(new ShareRunning(0, "save", 0.9));
        ExpectMsg<ItemProgress>();
        Assert.Empty(workload.Records);

        aggregator.Tell(new ShareEnded(0, Ending.Finished));
        Assert.Equal(ItemStatus.Done, ExpectMsg<ItemSettled>().Outcome!.Status);
        Order(cancel: false);
        ExpectMsg<ItemSettled>();
        Assert.Single(workload.Attempts);
    }

    [Fact]
    public void Bad_input_on_one_member_stops_the_others_and_is_the_cause_that_is_told()
    {
        (_, IActorRef aggregator) = Grant(3);
        aggregator.Tell(new ShareEnded(0, Ending.Faulted, "a transfer broke"));
        workers.FishForMessage<PollShare>(poll => poll is { Rank: 2, Stop: true });
        aggregator.Tell(new ShareEnded(1, Ending.BadInput, "cut short"));
        aggregator.Tell(new ShareEnded(2, Ending.Stopped));

        Assert.Equal("cut short", ExpectMsg<ItemSettled>().Outcome!.Error);
    }

    [Fact]
    public void An_item_that_keeps_losing_its_worker_runs_alone_and_then_fails()
    {
        List<Claim> claims = [];
        for (int loss = 1; loss <= Setbacks.MostLosses; loss++)
        {
            (Claim claim, IActorRef aggregator) = Grant(1);
            claims.Add(claim);
            Tick(aggregator, Patience + 1);
            if (loss < Setbacks.MostLosses)
                Retry();
        }

        Assert.Contains("4 workers were lost", ExpectMsg<ItemSettled>().Outcome!.Error);
        Assert.Equal([false, false, true, true], claims.Select(claim => claim.Alone));
        Assert.Equal([true, false, false, false], claims.Select(claim => claim.Demand.WorthSpreading));
    }

    [Fact]
    public void Being_handed_back_never_counts_against_an_item()
    {
        for (int i = 0; i < 10; i++)
        {
            Grant(1).Aggregator.Tell(new ShareEnded(0, Ending.HandedBack));
            Retry();
        }

        Assert.False(scheduler.ExpectMsg<Claim>().Alone);
    }

    [Fact]
    public void An_attempt_that_has_been_fenced_off_commits_nothing()
    {
        (_, IActorRef aggregator) = Grant(1);
        workload.BeginAttempt(Make.Job, Make.Item);
        aggregator.Tell(new ShareEnded(0, Ending.Finished));

        Retry();
        scheduler.ExpectMsg<Claim>();
        Assert.Empty(workload.Records);
    }

    [Fact]
    public void Faults_of_an_attempt_that_has_been_fenced_off_do_not_count()
    {
        for (int i = 0; i <= Setbacks.MostFaults; i++)
        {
            (_, IActorRef aggregator) = Grant(1);
            workload.BeginAttempt(Make.Job, Make.Item);
            aggregator.Tell(new ShareEnded(0, Ending.Faulted, "its folder is gone"));
            Retry();
        }

        Assert.True(scheduler.ExpectMsg<Claim>().Demand.WorthSpreading);
    }

    [Fact]
    public void Cancelling_waits_for_the_worker_to_stop()
    {
        (_, IActorRef aggregator) = Grant(1);
        Order(cancel: true);
        workers.FishForMessage<PollShare>(poll => poll.Stop);
        aggregator.Tell(new ShareEnded(0, Ending.Stopped));

        Assert.Null(ExpectMsg<ItemSettled>().Outcome);
    }

    private void Order(bool cancel) => subject.Tell(new RunItem(Make.Job, 0, Make.Item, cancel));

    private void Retry()
    {
        Assert.Null(ExpectMsg<ItemProgress>().Step);
        Tick(subject);
    }

    private (Claim Claim, IActorRef Aggregator) Grant(int members)
    {
        Claim claim = scheduler.ExpectMsg<Claim>();
        subject.Tell(
            new Lease(
                claim.Id,
                [
                    .. Enumerable
                        .Range(0, members)
                        .Select(rank => new WorkerId($"{rank}", $"{subject.Path.Address}", "")),
                ],
                1
            )
        );
        workers.FishForMessage<StartShare>(order => order.Lease.Id == claim.Id && order.Rank == members - 1);
        return (claim, workers.LastSender);
    }
}
