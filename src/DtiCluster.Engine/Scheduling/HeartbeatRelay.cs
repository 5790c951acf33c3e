using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

/// <summary>
/// Runs on each coordinator, acknowledges workers' heartbeats, and forwards them to the scheduler. It drops the
/// heartbeats of a worker that does not receive the acknowledgements, since tasks would not reach it either.
/// </summary>
/// <param name="address">The Akka address of this coordinator.</param>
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
