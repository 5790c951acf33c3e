using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

/// <summary>
/// Runs on each coordinator, answers workers' heartbeats, and passes them on to the scheduler, wherever that is. It
/// holds back those of a worker that does not get its answers, since tasks would not get there either.
/// </summary>
/// <param name="address">This coordinator's, as Akka writes it.</param>
internal sealed class HeartbeatRelay(EngineContext engine, string address, IActorRef scheduler) : EngineActor(engine)
{
    protected override void OnMessage(object message)
    {
        if (message is not Heartbeat beat)
        {
            Unhandled(message);
            return;
        }

        Sender.Tell(new RelayAlive(address));
        if (beat.Relay == address)
            scheduler.Forward(beat);
    }

    protected override void OnTick() => scheduler.Tell(new RelayAlive(address));
}
