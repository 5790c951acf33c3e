using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.TestActors;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Items;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Tests.Support;
using DtiCluster.Engine.Workers;

namespace DtiCluster.Engine.Tests.Items;

/// <summary>The test acts as the job coordinator, and one probe acts as every worker.</summary>
public sealed class ItemCoordinatorTests : ActorTest
{
    private readonly FakeWorkload workload = new() { Demand = Make.Demand with { WorthSpreading = true } };
    private readonly TestProbe scheduler;
    private readonly TestProbe workers;
    private readonly IActorRef subject;

    public ItemCoordinatorTests()
    {
        scheduler = CreateTestProbe();
        workers = CreateTestProbe();
        scheduler.IgnoreMessages<ReleaseClaim>();
        workers.IgnoreMessages<ForgetTask>();
        Sys.ActorOf(ForwardActor.Props(workers), Worker.Name);
        subject = Sys.ActorOf(ActorProps.Create(() => new ItemCoordinator(EngineFor(workload), scheduler)));
        Order(cancel: false);
    }

    [Fact]
    public void Files_are_committed_once_the_whole_worker_group_has_finished()
    {
        (_, IActorRef supervisor) = Grant(2);
        supervisor.Tell(new TaskEnded(1, Ending.Finished));
        supervisor.Tell(new TaskRunning(0, "save", 0.9));
        ExpectMsg<ItemProgress>();
        Assert.Empty(workload.Records);

        supervisor.Tell(new TaskEnded(0, Ending.Finished));
        Assert.Equal(ItemStatus.Done, ExpectMsg<ItemSettled>().Outcome!.Status);
        Order(cancel: false);
        ExpectMsg<ItemSettled>();
        Assert.Single(workload.Attempts);
    }

    [Fact]
    public void Bad_input_on_one_member_stops_the_others_and_is_reported_as_the_cause()
    {
        (_, IActorRef supervisor) = Grant(3);
        supervisor.Tell(new TaskEnded(0, Ending.Faulted, "a transfer broke"));
        workers.FishForMessage<PollTask>(poll => poll is { Rank: 2, Stop: true });
        supervisor.Tell(new TaskEnded(1, Ending.BadInput, "cut short"));
        supervisor.Tell(new TaskEnded(2, Ending.Stopped));

        Assert.Equal("cut short", ExpectMsg<ItemSettled>().Outcome!.Error);
    }

    [Fact]
    public void An_item_that_keeps_losing_its_worker_runs_alone_and_then_fails()
    {
        List<Claim> claims = [];
        for (int loss = 1; loss <= RetryPolicy.MaxLosses; loss++)
        {
            (Claim claim, IActorRef supervisor) = Grant(1);
            claims.Add(claim);
            Tick(supervisor, AttemptTimeout + 1);
            if (loss < RetryPolicy.MaxLosses)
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
            Grant(1).Supervisor.Tell(new TaskEnded(0, Ending.HandedBack));
            Retry();
        }

        Assert.False(scheduler.ExpectMsg<Claim>().Alone);
    }

    [Fact]
    public void An_attempt_that_has_been_fenced_off_commits_nothing()
    {
        (_, IActorRef supervisor) = Grant(1);
        workload.BeginAttempt(Make.Job, Make.Item);
        supervisor.Tell(new TaskEnded(0, Ending.Finished));

        Retry();
        scheduler.ExpectMsg<Claim>();
        Assert.Empty(workload.Records);
    }

    [Fact]
    public void Faults_of_an_attempt_that_has_been_fenced_off_do_not_count()
    {
        for (int i = 0; i <= RetryPolicy.MaxFaults; i++)
        {
            (_, IActorRef supervisor) = Grant(1);
            workload.BeginAttempt(Make.Job, Make.Item);
            supervisor.Tell(new TaskEnded(0, Ending.Faulted, "its folder is gone"));
            Retry();
        }

        Assert.True(scheduler.ExpectMsg<Claim>().Demand.WorthSpreading);
    }

    [Fact]
    public void Cancelling_waits_for_the_worker_to_stop()
    {
        (_, IActorRef supervisor) = Grant(1);
        Order(cancel: true);
        workers.FishForMessage<PollTask>(poll => poll.Stop);
        supervisor.Tell(new TaskEnded(0, Ending.Stopped));

        Assert.Null(ExpectMsg<ItemSettled>().Outcome);
    }

    private void Order(bool cancel) => subject.Tell(new RunItem(Make.Job, 0, Make.Item, cancel));

    private void Retry()
    {
        Assert.Null(ExpectMsg<ItemProgress>().Step);
        Tick(subject);
    }

    private (Claim Claim, IActorRef Supervisor) Grant(int members)
    {
        Claim claim = scheduler.ExpectMsg<Claim>();
        subject.Tell(
            new Grant(
                claim.Id,
                [
                    .. Enumerable
                        .Range(0, members)
                        .Select(rank => new WorkerId($"{rank}", $"{subject.Path.Address}", "")),
                ],
                1
            )
        );
        workers.FishForMessage<StartTask>(order => order.Grant.Id == claim.Id && order.Rank == members - 1);
        return (claim, workers.LastSender);
    }
}
