using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Workers;

/// <summary>
/// Runs tasks within the limits of its threads and memory, and stops those that are no longer polled.
/// </summary>
/// <param name="address">The Akka address of this actor system.</param>
internal sealed class Worker(EngineContext engine, WorkerResources resources, string address, IActorRef scheduler)
    : EngineActor(engine)
{
    public const string Name = "worker";

    private readonly WorkerId id = new(Guid.NewGuid().ToString("N"), address, resources.TileUrl);
    private readonly Dictionary<string, RunningTask> tasks = [];
    private readonly SpanLog spans = new();
    private int? ticksToDrain;

    private List<TaskRunner> Running => [.. tasks.Values.Where(task => task.Ended is null).Select(task => task.Runner)];

    protected override void PreStart()
    {
        base.PreStart();
        SendHeartbeat();
    }

    protected override void PostStop()
    {
        foreach ((string grant, RunningTask task) in tasks)
        {
            task.Runner.Cancel(Ending.Stopped);
            resources.Store.Remove(grant);
        }

        Engine.Metrics?.WorkerHolds(0, 0);
        if (ticksToDrain is not null)
            scheduler.Tell(Beat() with { IsLast = true });
    }

    protected override void OnMessage(object message)
    {
        switch (message)
        {
            case StartTask order when !tasks.ContainsKey(order.Grant.Id):
                Admit(order);
                break;
            case StartTask order:
                Answer(new PollTask(order.Grant.Id, order.Rank, Stop: false));
                break;
            case PollTask poll:
                Answer(poll);
                break;
            case ForgetTask forget:
                Abandon(forget.GrantId);
                break;
            case Drain drain:
                ticksToDrain = drain.Ticks;
                SendHeartbeat();
                break;
            default:
                Unhandled(message);
                break;
        }

        if (ticksToDrain is not null && tasks.Count == 0)
            Context.Stop(Self);
    }

    protected override void OnTick()
    {
        foreach ((string grant, RunningTask task) in tasks.ToList())
        {
            if (++task.Silence > Engine.Timeouts.Attempt)
                Abandon(grant);
        }

        if (--ticksToDrain <= 0)
            Running.ForEach(task => task.Cancel(Ending.HandedBack));
        if (ticksToDrain is not null && tasks.Count == 0)
            Context.Stop(Self);
        SendHeartbeat();
    }

    /// <summary>
    /// Starts a task if it fits. The scheduler checks this too, but a new one does not yet know all running tasks.
    /// </summary>
    private void Admit(StartTask order)
    {
        List<TaskRunner> running = Running;
        if (
            ticksToDrain is not null
            || order.Grant.Workers[order.Rank] != id
            || running.Count >= resources.Capacity.Slots
            || BytesOf(running) + order.Grant.BytesEach > resources.Capacity.MemoryBytes
        )
        {
            // A task meant for an earlier worker at this address counts as lost, since it may have crashed that worker.
            Sender.Tell(
                new TaskEnded(order.Rank, order.Grant.Workers[order.Rank] == id ? Ending.HandedBack : Ending.Lost)
            );
            return;
        }

        var task = new RunningTask(new TaskRunner(order, Engine, resources, spans), Sender);
        tasks.Add(order.Grant.Id, task);
        Sender.Tell(task.Runner.Progress);
        When(task.Runner.Start(), End, fault =>
            End(new(order.Rank, Ending.Faulted, Faults.Describe(order.Item.Name, fault)))
        );

        void End(TaskEnded ended)
        {
            task.Ended = ended;
            task.Owner.Tell(ended);
        }
    }

    private void Answer(PollTask poll)
    {
        if (!tasks.TryGetValue(poll.GrantId, out RunningTask? task))
        {
            Sender.Tell(new TaskEnded(poll.Rank, Ending.Lost));
            return;
        }

        task.Silence = 0;
        if (poll.Stop)
            task.Runner.Cancel(Ending.Stopped);
        Sender.Tell(task.Ended ?? (object)task.Runner.Progress);
    }

    /// <summary>Stops a task. It keeps its slot until its threads have released its memory.</summary>
    private void Abandon(string grant)
    {
        if (!tasks.TryGetValue(grant, out RunningTask? task))
            return;
        if (task.Ended is null)
        {
            task.Runner.Cancel(Ending.Stopped);
            return;
        }

        task.Runner.Dispose();
        tasks.Remove(grant);
        resources.Store.Remove(grant);
    }

    private void SendHeartbeat() => scheduler.Tell(Beat());

    private Heartbeat Beat()
    {
        List<TaskRunner> running = Running;
        var load = new WorkerLoad(running.Count, BytesOf(running), Environment.WorkingSet, resources.TilesDone);
        TaskSpan[] open = [.. running.Select(task => task.OpenSpan).OfType<TaskSpan>()];
        Engine.Metrics?.WorkerHolds(load.Tasks, load.ReservedBytes);
        return new(id, resources.Capacity, ticksToDrain is not null, load, spans.Take(), open);
    }

    private static long BytesOf(List<TaskRunner> tasks) => tasks.Sum(task => task.Order.Grant.BytesEach);

    private sealed record RunningTask(TaskRunner Runner, IActorRef Owner)
    {
        public TaskEnded? Ended { get; set; }

        public int Silence { get; set; }
    }
}
