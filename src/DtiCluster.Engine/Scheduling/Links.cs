using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

/// <summary>
/// Through which coordinators each worker is heard. Any coordinator may supervise an attempt, so a worker that one of
/// them cannot reach would lose scans, and gets none.
/// </summary>
internal sealed class Links(Timeouts timeouts)
{
    private readonly Dictionary<string, Relay> relays = [];
    private readonly Dictionary<string, WorkerLinks> workers = [];
    private long now;

    /// <summary>Those whose relays are open, in order.</summary>
    public string[] Coordinators => [.. relays.Keys.Order(StringComparer.Ordinal)];

    public void Record(RelayAlive open) =>
        relays[open.Address] = new(relays.GetValueOrDefault(open.Address)?.Since ?? now, now);

    /// <returns>False for a copy, through another relay, of a heartbeat that has come already.</returns>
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

    /// <summary>The open relays through which the worker has been silent for too long.</summary>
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
        /// <summary>The last tick, by relay.</summary>
        public Dictionary<string, long> Heard { get; } = [];

        public long Number { get; set; }
    }
}
