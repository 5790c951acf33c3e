using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Workers;

/// <summary>
/// Sends a worker's heartbeats to every coordinator's gate, and logs what the scheduler answers. That is all that joins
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
    /// <summary>For each gate that has answered lately, the ticks since then.</summary>
    private readonly Dictionary<string, int> gates = [];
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
            case GateOpen gate:
                bool wasHeldBack = !gates.ContainsKey(gate.Address);
                gates[gate.Address] = 0;
                if (wasHeldBack && last is not null)
                    Send(last, gate.Address);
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
        foreach (string gate in gates.Keys.ToList())
        {
            if (++gates[gate] >= Engine.Timeouts.Worker)
                gates.Remove(gate);
        }

        if (++silence == Engine.Timeouts.Worker && standing is not null)
            Stand("gets no answer from the scheduler, and keeps trying", working: false);
    }

    /// <summary>By naming the gate, a heartbeat says that its answers arrive.</summary>
    private void Send(Heartbeat beat, string gate) =>
        Context
            .ActorSelection($"{gate}/user/{GateOpen.ActorName}")
            .Tell(beat with { Gate = gates.ContainsKey(gate) ? gate : null });

    private void Stand(string now, bool working)
    {
        takesWork(working);
        if (now != standing)
            Engine.Log.WorkerChanged(address, now);
        standing = now;
    }
}
