using Akka.Actor;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Actors;

/// <summary>An actor with a clock, which hands blocking work to other threads.</summary>
internal abstract class EngineActor(EngineContext engine) : UntypedActor, IWithTimers
{
    public ITimerScheduler Timers { get; set; } = null!;

    protected EngineContext Engine => engine;

    /// <summary>Passes any message that it does not know to <see cref="Unhandled"/>.</summary>
    protected abstract void OnMessage(object message);

    protected override void Unhandled(object message) =>
        engine.Log.UnexpectedMessage(GetType().Name, message.GetType().Name);

    protected virtual void OnTick() { }

    /// <summary>Goes on inside the actor once the task has ended. Other messages are handled meanwhile.</summary>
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
            // After a restart the mailbox may hold what the last instance was waiting for.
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

    // One tick at a time: a periodic timer would make up for a pause with a burst of them.
    private void ScheduleTick() => Timers.StartSingleTimer(nameof(Tick), new Tick(), engine.Timeouts.Tick);

    private sealed record Continuation(EngineActor Owner, Action Run);
}

internal sealed record Tick;
