using Akka.Actor;
using Akka.TestKit;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Tests.Support;
using DtiCluster.Engine.Workers;

namespace DtiCluster.Engine.Tests.Workers;

public sealed class WorkerTests : ActorTest
{
    private readonly SemaphoreSlim mayFinish = new(0);
    private readonly WorkerResources resources = new(new(Threads: 1, MemoryBytes: 1000));
    private readonly TestProbe scheduler;
    private readonly IActorRef worker;
    private readonly WorkerId id;

    public WorkerTests()
    {
        scheduler = CreateTestProbe();
        var workload = new FakeWorkload { Work = (_, task) => mayFinish.Wait(task.Cancellation) };
        worker = Sys.ActorOf(ActorProps.Create(() => new Worker(EngineFor(workload), resources, "here", scheduler)));
        id = scheduler.ExpectMsg<Heartbeat>().Worker;
    }

    [Fact]
    public void It_takes_no_more_than_its_memory_and_its_slots_whatever_it_is_sent()
    {
        Assert.IsType<TaskRunning>(Start("a", 600));
        Assert.Equal(new TaskEnded(0, Ending.HandedBack), Start("b", 401));
        Assert.IsType<TaskRunning>(Start("c", 300));
        Assert.Equal(new TaskEnded(0, Ending.HandedBack), Start("d", 1));
    }

    [Fact]
    public void A_repeated_task_runs_once_and_its_ending_is_resent()
    {
        Start("a", 1);
        mayFinish.Release();
        ExpectMsg(new TaskEnded(0, Ending.Finished));

        Assert.Equal(new TaskEnded(0, Ending.Finished), Start("a", 1));
    }

    [Fact]
    public void Work_of_an_earlier_process_at_this_address_is_reported_lost()
    {
        worker.Tell(new PollTask("old", 0, Stop: false));
        ExpectMsg(new TaskEnded(0, Ending.Lost));
        Assert.Equal(new TaskEnded(0, Ending.Lost), Start("old", 1, id with { Incarnation = "earlier" }));
    }

    [Fact]
    public void A_task_that_is_no_longer_polled_is_stopped()
    {
        Start("a", 1);
        Tick(worker, AttemptTimeout + 1);

        ExpectMsg(new TaskEnded(0, Ending.Stopped));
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
        ExpectMsg(new TaskEnded(0, Ending.Finished));
        Assert.Equal(new TaskEnded(0, Ending.HandedBack), Start("c", 1));

        Tick(worker, 2);
        ExpectMsg(new TaskEnded(0, Ending.HandedBack));
        worker.Tell(new ForgetTask("a"));
        worker.Tell(new ForgetTask("b"));
        ExpectTerminated(worker);
    }

    protected override void Dispose(bool disposing)
    {
        base.Dispose(disposing);
        resources.Dispose();
        mayFinish.Dispose();
    }

    private object Start(string grant, long bytes, WorkerId? to = null)
    {
        worker.Tell(new StartTask(new(grant, [to ?? id], bytes), 0, Make.Job, Make.Item, "attempt"));
        return ExpectMsg<object>();
    }
}
