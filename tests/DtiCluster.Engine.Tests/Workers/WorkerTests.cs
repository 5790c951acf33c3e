using Akka.Actor;
using Akka.TestKit;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Tests.Support;
using DtiCluster.Engine.Workers;

namespace DtiCluster.Engine.Tests.Workers;

public sealed class WorkerTests : ActorTest
{
    private readonly SemaphoreSlim mayFinish = new(0);
    private readonly Workshop shop = new(new(Threads: 1, MemoryBytes: 1000));
    private readonly TestProbe scheduler;
    private readonly IActorRef worker;
    private readonly WorkerId id;

    public WorkerTests()
    {
        scheduler = CreateTestProbe();
        var workload = new FakeWorkload { Work = (_, share) => mayFinish.Wait(share.Cancellation) };
        worker = Sys.ActorOf(Recipe.For(() => new Worker(EngineFor(workload), shop, "here", scheduler)));
        id = scheduler.ExpectMsg<Heartbeat>().Worker;
    }

    [Fact]
    public void It_takes_no_more_than_its_memory_and_its_slots_whatever_it_is_sent()
    {
        Assert.IsType<ShareRunning>(Start("a", 600));
        Assert.Equal(new ShareEnded(0, Ending.HandedBack), Start("b", 401));
        Assert.IsType<ShareRunning>(Start("c", 300));
        Assert.Equal(new ShareEnded(0, Ending.HandedBack), Start("d", 1));
    }

    [Fact]
    public void A_repeated_order_runs_once_and_hears_the_ending_again()
    {
        Start("a", 1);
        mayFinish.Release();
        ExpectMsg(new ShareEnded(0, Ending.Finished));

        Assert.Equal(new ShareEnded(0, Ending.Finished), Start("a", 1));
    }

    [Fact]
    public void Work_of_an_earlier_process_at_this_address_is_reported_lost()
    {
        worker.Tell(new PollShare("old", 0, Stop: false));
        ExpectMsg(new ShareEnded(0, Ending.Lost));
        Assert.Equal(new ShareEnded(0, Ending.Lost), Start("old", 1, id with { Incarnation = "earlier" }));
    }

    [Fact]
    public void A_share_that_nobody_asks_after_is_stopped()
    {
        Start("a", 1);
        Tick(worker, Patience + 1);

        ExpectMsg(new ShareEnded(0, Ending.Stopped));
    }

    [Fact]
    public void A_draining_worker_takes_no_more_finishes_what_it_can_and_hands_back_the_rest()
    {
        Start("a", 1);
        Start("b", 1);
        Watch(worker);
        worker.Tell(new Drain(Ticks: 2));
        Assert.True(scheduler.ExpectMsg<Heartbeat>().Draining);
        mayFinish.Release();
        ExpectMsg(new ShareEnded(0, Ending.Finished));
        Assert.Equal(new ShareEnded(0, Ending.HandedBack), Start("c", 1));

        Tick(worker, 2);
        ExpectMsg(new ShareEnded(0, Ending.HandedBack));
        worker.Tell(new ForgetShare("a"));
        worker.Tell(new ForgetShare("b"));
        ExpectTerminated(worker);
    }

    protected override void Dispose(bool disposing)
    {
        base.Dispose(disposing);
        shop.Dispose();
        mayFinish.Dispose();
    }

    private object Start(string lease, long bytes, WorkerId? to = null)
    {
        worker.Tell(new StartShare(new(lease, [to ?? id], bytes), 0, Make.Job, Make.Item, "attempt"));
        return ExpectMsg<object>();
    }
}
