using Akka.Actor;

namespace DtiCluster.Engine.Actors;

/// <summary>An actor with a clock, which hands blocking work to other threads.</summary>
internal abstract class EngineActor(EngineContext engine) : UntypedActor, IWithTimers
{
    public ITimerScheduler Timers { get; set; } = null!;

    protected EngineContext Engine => engine;

    protected abstract void OnMessage(object message);

    protected virtual void OnTick() { }

    /// <summary>Goes on inside the actor once the task has ended. Other messages are handled meanwhile.</summary>
    protected void When<T>(Task<T> task, Action<T> succeeded, Action<Exception> failed) =>
        task.PipeTo(
            Self,
            success: result => new Continuation(this, () => succeeded(result)),
            failure: fault => new Continuation(this, () => failed(fault))
        );

    protected override void PreStart() => WindClock();

    protected sealed override void OnReceive(object message)
    {
        if (message is Tick)
        {
            WindClock();
            OnTick();
        }
        else if (message is Continuation continuation)
        {
            // After a restart the mailbox may hold what the last instance was waiting for.
            if (continuation.Owner == this)
                continuation.Run();
        }
        else
        {
            OnMessage(message);
        }
    }

    /// <summary>A child that throws has lost its place in a conversation, so its parent starts over with it.</summary>
    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(_ => Directive.Escalate);

    // One tick at a time: a periodic timer would make up for a pause with a burst of them.
    private void WindClock() => Timers.StartSingleTimer(nameof(Tick), new Tick(), engine.Pace.Tick);

    private sealed record Continuation(EngineActor Owner, Action Run);
}

internal sealed record Tick;
