using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

/// <summary>Runs on each coordinator, and passes workers' heartbeats on to the scheduler, wherever that is.</summary>
/// <param name="address">This coordinator's, as Akka writes it.</param>
internal sealed class WorkerGate(EngineContext engine, string address, IActorRef scheduler) : EngineActor(engine)
{
    protected override void OnMessage(object message)
    {
        if (message is Heartbeat beat)
            scheduler.Forward(beat with { Gate = address });
        else
            Unhandled(message);
    }

    protected override void OnTick() => scheduler.Tell(new GateOpen(address));
}
