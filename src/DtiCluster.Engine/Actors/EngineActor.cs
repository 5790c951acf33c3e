using Akka.Actor;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Actors;

/// <summary>The base class of actors that have a periodic tick and hand blocking work to other threads.</summary>
internal abstract class EngineActor(EngineContext engine) : UntypedActor, IWithTimers
{
    public ITimerScheduler Timers { get; set; } = null!;

    protected EngineContext Engine => engine;

    /// <summary>Handles a message. Implementations pass unknown messages to <see cref="Unhandled"/>.</summary>
    protected abstract void OnMessage(object message);

    protected override void Unhandled(object message) =>
        engine.Log.UnexpectedMessage(GetType().Name, message.GetType().Name);

    protected virtual void OnTick() { }

    /// <summary>
    /// Runs a continuation inside the actor when the task ends. Other messages are handled meanwhile.
    /// </summary>
    protected void When<T>(Task<T> task, Action<T> succeeded, Action<Exception> failed) =>
        task.PipeTo(
            Self,
            success: result => new Continuation(this, () => succeeded(result)),
            failure: fault => new Continuation(this, () => failed(fault))
        );

    protected override void PreStart() => ScheduleTick();

    protected sealed override void OnReceive(object message)
    {
        if (message is Tick)
        {
            ScheduleTick();
            OnTick();
        }
        else if (message is Continuation continuation)
        {
            // After a restart, the mailbox may hold continuations of the previous instance.
            if (continuation.Owner == this)
                continuation.Run();
        }
        else
        {
            OnMessage(message);
        }
    }

    /// <summary>A child that throws has lost its state, so its parent restarts too.</summary>
    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(_ => Directive.Escalate);

    // Each tick schedules the next, because a periodic timer would fire a burst of ticks after a pause.
    private void ScheduleTick() => Timers.StartSingleTimer(nameof(Tick), new Tick(), engine.Timeouts.Tick);

    private sealed record Continuation(EngineActor Owner, Action Run);
}

internal sealed record Tick;
