using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

/// <summary>
/// Through which coordinators each worker is heard. Any coordinator may supervise an attempt, so a worker that one of
/// them cannot reach would lose scans, and gets none.
/// </summary>
internal sealed class Links(Timeouts timeouts)
{
    private readonly Dictionary<string, Gate> gates = [];
    private readonly Dictionary<string, WorkerLinks> workers = [];
    private long now;

    /// <summary>Those whose gates are open, in order.</summary>
    public string[] Coordinators => [.. gates.Keys.Order(StringComparer.Ordinal)];

    public void Record(GateOpen open) =>
        gates[open.Address] = new(gates.GetValueOrDefault(open.Address)?.Since ?? now, now);

    /// <returns>False for a copy, through another gate, of a heartbeat that has come already.</returns>
    public bool Record(Heartbeat beat)
    {
        if (beat.Gate is null)
            return true;
        if (!workers.TryGetValue(beat.Worker.Incarnation, out WorkerLinks? links))
            workers[beat.Worker.Incarnation] = links = new(now);
        links.Heard[beat.Gate] = now;
        bool isNew = beat.Number > links.Number;
        links.Number = Math.Max(links.Number, beat.Number);
        return isNew;
    }

    /// <summary>The open gates through which the worker has been silent for too long.</summary>
    public string[] Unreached(WorkerId worker) =>
        workers.TryGetValue(worker.Incarnation, out WorkerLinks? links)
            ? Array.FindAll(Coordinators, gate =>
                now - Math.Max(gates[gate].Since, links.Heard.GetValueOrDefault(gate, links.Since)) >= timeouts.Link
            )
            : [];

    public void Tick()
    {
        now++;
        foreach (string closed in gates.Keys.Where(gate => now - gates[gate].Last >= timeouts.Gate).ToList())
            gates.Remove(closed);
        foreach (
            string gone in workers.Keys.Where(id => now - workers[id].Heard.Values.Max() > timeouts.Worker).ToList()
        )
            workers.Remove(gone);
    }

    private sealed record Gate(long Since, long Last);

    private sealed record WorkerLinks(long Since)
    {
        /// <summary>The last tick, by gate.</summary>
        public Dictionary<string, long> Heard { get; } = [];

        public long Number { get; set; }
    }
}
