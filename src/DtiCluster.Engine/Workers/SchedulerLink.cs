using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Workers;

/// <summary>
/// Sends a worker's heartbeats to every coordinator's relay, and logs what the scheduler answers. That is all that joins
/// a worker to the cluster: it is no member, so its faults cannot cost a coordinator its place.
/// </summary>
/// <param name="seeds">The coordinators to start with, as Akka writes their addresses.</param>
/// <param name="takesWork">Is told whether the scheduler would give this worker work.</param>
internal sealed class SchedulerLink(
    EngineContext engine,
    string address,
    IReadOnlyList<string> seeds,
    Action<bool> takesWork
) : EngineActor(engine)
{
    /// <summary>For each relay that has answered lately, the ticks since then.</summary>
    private readonly Dictionary<string, int> relays = [];
    private IReadOnlyList<string> coordinators = [];
    private Heartbeat? last;
    private string? standing;
    private long sent;
    private int silence;

    protected override void OnMessage(object message)
    {
        switch (message)
        {
            case Heartbeat beat:
                last = beat with { Number = ++sent };
                foreach (string coordinator in seeds.Union(coordinators))
                    Send(last, coordinator);
                break;
            case RelayAlive relay:
                bool wasHeldBack = !relays.ContainsKey(relay.Address);
                relays[relay.Address] = 0;
                if (wasHeldBack && last is not null)
                    Send(last, relay.Address);
                break;
            case HeartbeatHeard heard:
                silence = 0;
                coordinators = heard.Coordinators;
                Stand(WorkerStanding.Of(heard.Unreached), heard.Unreached.Count == 0);
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    protected override void OnTick()
    {
        foreach (string relay in relays.Keys.ToList())
        {
            if (++relays[relay] >= Engine.Timeouts.Worker)
                relays.Remove(relay);
        }

        if (++silence == Engine.Timeouts.Worker && standing is not null)
            Stand("gets no answer from the scheduler, and keeps trying", working: false);
    }

    /// <summary>By naming the relay, a heartbeat says that its answers arrive.</summary>
    private void Send(Heartbeat beat, string relay) =>
        Context
            .ActorSelection($"{relay}/user/{RelayAlive.ActorName}")
            .Tell(beat with { Relay = relays.ContainsKey(relay) ? relay : null });

    private void Stand(string now, bool working)
    {
        takesWork(working);
        if (now != standing)
            Engine.Log.WorkerChanged(address, now);
        standing = now;
    }
}
