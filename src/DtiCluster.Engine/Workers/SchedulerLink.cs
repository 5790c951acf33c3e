using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Workers;

/// <summary>
/// Sends a worker's heartbeats to every coordinator's relay, and logs the scheduler's replies. This is the worker's
/// only tie to the cluster. It is not a member, so its failures cannot cause a coordinator to be downed.
/// </summary>
/// <param name="seeds">The Akka addresses of the initial coordinators.</param>
/// <param name="takesWork">Called with whether the scheduler would give this worker work.</param>
internal sealed class SchedulerLink(
    EngineContext engine,
    string address,
    IReadOnlyList<string> seeds,
    Action<bool> takesWork
) : EngineActor(engine)
{
    /// <summary>The ticks since the last reply of each relay that has replied recently.</summary>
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
                ReportConnectivity(WorkerConnectivity.Of(heard.Unreached), heard.Unreached.Count == 0);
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
            ReportConnectivity("gets no response from the scheduler, and keeps trying", working: false);
    }

    /// <summary>
    /// Sends a heartbeat. It names the relay only if that relay's replies arrive, which confirms the link.
    /// </summary>
    private void Send(Heartbeat beat, string relay) =>
        Context
            .ActorSelection($"{relay}/user/{RelayAlive.ActorName}")
            .Tell(beat with { Relay = relays.ContainsKey(relay) ? relay : null });

    private void ReportConnectivity(string now, bool working)
    {
        takesWork(working);
        if (now != standing)
            Engine.Log.WorkerChanged(address, now);
        standing = now;
    }
}
