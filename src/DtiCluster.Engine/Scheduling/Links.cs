using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

/// <summary>
/// Tracks through which coordinators each worker's heartbeats arrive. Any coordinator may supervise an attempt, so a
/// worker gets work only while all of them can reach it.
/// </summary>
internal sealed class Links(Timeouts timeouts)
{
    private readonly Dictionary<string, Relay> relays = [];
    private readonly Dictionary<string, WorkerLinks> workers = [];
    private long now;

    /// <summary>The addresses of the coordinators whose relays are alive, sorted.</summary>
    public string[] Coordinators => [.. relays.Keys.Order(StringComparer.Ordinal)];

    public void Record(RelayAlive open) =>
        relays[open.Address] = new(relays.GetValueOrDefault(open.Address)?.Since ?? now, now);

    /// <returns>False if the same heartbeat has already arrived through another relay.</returns>
    public bool Record(Heartbeat beat)
    {
        if (beat.Relay is null)
            return true;
        if (!workers.TryGetValue(beat.Worker.Incarnation, out WorkerLinks? links))
            workers[beat.Worker.Incarnation] = links = new(now);
        links.Heard[beat.Relay] = now;
        bool isNew = beat.Number > links.Number;
        links.Number = Math.Max(links.Number, beat.Number);
        return isNew;
    }

    /// <summary>Returns the live relays through which the worker has been silent for too long.</summary>
    public string[] Unreached(WorkerId worker) =>
        workers.TryGetValue(worker.Incarnation, out WorkerLinks? links)
            ? Array.FindAll(Coordinators, relay =>
                now - Math.Max(relays[relay].Since, links.Heard.GetValueOrDefault(relay, links.Since)) >= timeouts.Link
            )
            : [];

    public void Tick()
    {
        now++;
        foreach (string closed in relays.Keys.Where(relay => now - relays[relay].Last >= timeouts.Relay).ToList())
            relays.Remove(closed);
        foreach (
            string gone in workers.Keys.Where(id => now - workers[id].Heard.Values.Max() > timeouts.Worker).ToList()
        )
            workers.Remove(gone);
    }

    private sealed record Relay(long Since, long Last);

    private sealed record WorkerLinks(long Since)
    {
        /// <summary>The tick of the last heartbeat through each relay.</summary>
        public Dictionary<string, long> Heard { get; } = [];

        public long Number { get; set; }
    }
}
