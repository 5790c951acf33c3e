using Akka.Actor;
using Akka.TestKit;
using DtiCluster.Contracts;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Jobs;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Tests.Support;

namespace DtiCluster.Engine.Tests.Jobs;

public sealed class JobCoordinatorTests : ActorTest
{
    private readonly FakeWorkload workload = new(FakeWorkload.Names(3)) { Excluded = [new("sub-9", "motion")] };
    private readonly TestProbe scheduler;
    private readonly TestProbe items;
    private readonly IActorRef job;

    public JobCoordinatorTests()
    {
        scheduler = CreateTestProbe();
        items = CreateTestProbe();
        scheduler.IgnoreMessages<JobUpdate>();
        items.IgnoreMessages<DismissItem>();
        job = Sys.ActorOf(ActorProps.Create(() => new JobCoordinator(EngineFor(workload), scheduler, items)));
        job.Tell(new RunJob(Make.Job, Window: 2, Cancel: false));
        Assert.Equal([0, 1], Orders(2).Select(order => order.Index));
    }

    [Fact]
    public void Only_a_window_of_items_is_dispatched_and_unsettled_items_are_resent()
    {
        Settle(0, Make.Done);
        Assert.Equal(2, Orders(1)[0].Index);

        Tick(job);
        Assert.Equal([1, 2], Orders(2).Select(order => order.Index));
    }

    [Fact]
    public void An_outcome_that_arrives_twice_counts_once_and_the_end_is_repeated_until_it_is_stored()
    {
        foreach (int index in new[] { 0, 0, 1, 0, 2 })
            Settle(index, index == 1 ? new(ItemStatus.Failed, "bad", []) : Make.Done);

        JobResult ended = scheduler.ExpectMsg<EndJob>().Result;
        Assert.Equal((2, 1, "bad"), (ended.Tally.Done, ended.Tally.Failed, Assert.Single(ended.Failures).Error));
        job.Tell(new RunJob(Make.Job, 2, Cancel: false));
        Assert.Same(ended, scheduler.ExpectMsg<EndJob>().Result);
    }

    [Fact]
    public void The_result_keeps_what_must_be_shown_after_a_restart()
    {
        foreach (int index in new[] { 0, 1, 2 })
            Settle(index, index == 1 ? new(ItemStatus.Done, null, ["flipped"]) : Make.Done);
        JobResult ended = scheduler.ExpectMsg<EndJob>().Result;
        Assert.Equal((1, 1, 1.0), (ended.Tally.Warnings, ended.Tally.Excluded, ended.Tally.Fraction));
        Assert.Equal(("sub-1", "flipped"), (Assert.Single(ended.Warned).Name, Assert.Single(ended.Warned[0].Warnings)));
        Assert.Equal(workload.Excluded, ended.Excluded);
    }

    [Fact]
    public void Subjects_are_shown_by_state_and_page()
    {
        Settle(0, Make.Done);
        job.Tell(new ItemProgress(1, "fit", 0.5));

        job.Tell(new GetSubjects("job", 0, 10, SubjectState.Running));
        SubjectPage page = ExpectMsg<SubjectPage>();
        Assert.Equal(("drw", "fit"), (page.Grid, Assert.Single(page.Subjects).Step));
        job.Tell(new GetSubjects("job", 2, 10, null));
        Assert.Equal("sub-2", Assert.Single(ExpectMsg<SubjectPage>().Subjects).Name);
    }

    [Fact]
    public void A_cancelled_job_ends_when_its_running_items_have_and_starts_no_more()
    {
        job.Tell(new RunJob(Make.Job, 2, Cancel: true));
        Assert.All(Orders(2), order => Assert.True(order.Cancel));
        Settle(0, Make.Done);
        Settle(1, null);

        JobResult ended = scheduler.ExpectMsg<EndJob>().Result;
        Assert.Equal((true, 1, 2), (ended.Cancelled, ended.Tally.Done, ended.Tally.Unfinished));
        Assert.False(items.HasMessages || workload.Finished || workload.IsHeld);
    }

    [Fact]
    public void A_coordinator_that_is_moved_releases_the_folder()
    {
        Assert.True(workload.IsHeld);
        Sys.Stop(job);
        AwaitCondition(() => !workload.IsHeld);
    }

    [Fact]
    public void An_unexpected_message_is_logged()
    {
        job.Tell(new Drain(1));
        AwaitCondition(() => Log.Lines.Contains("JobCoordinator received an unexpected message: Drain"));
    }

    [Fact]
    public void The_clusters_timeouts_are_consistent()
    {
        Assert.True(Timeouts.Cluster.AreOrdered);
        Assert.False((Timeouts.Cluster with { Worker = Timeouts.Cluster.Attempt }).AreOrdered);
    }

    private RunItem[] Orders(int count) => [.. items.ReceiveN(count).Cast<RunItem>().OrderBy(order => order.Index)];

    private void Settle(int index, Outcome? outcome) => job.Tell(new ItemSettled(index, $"sub-{index}", outcome));
}
