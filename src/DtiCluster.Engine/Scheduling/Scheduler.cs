using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Jobs;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Scheduling;

/// <summary>
/// Keeps every unfinished job awake, and shares out the workers among them. The list of jobs belongs to its child, the
/// keeper, which sends a <see cref="JobLedger"/> after each change: so work goes on while the database is away.
/// </summary>
internal sealed class Scheduler(EngineContext engine, Func<IActorRef, Props> keeperFor, Func<IActorRef> jobs)
    : EngineActor(engine)
{
    private readonly Dictionary<string, IActorRef> claimants = [];
    private readonly Dictionary<string, JobTurn> turns = [];
    private readonly Overview overview = new();
    private Allocation allocation = Allocation.Empty;
    private IActorRef keeper = ActorRefs.Nobody;
    private JobLedger? ledger;
    private long leases;

    protected override void PreStart()
    {
        base.PreStart();
        keeper = Context.ActorOf(keeperFor(Self), "keeper");
    }

    protected override void PostStop() => Engine.Metrics?.Scheduling(null);

    protected override void OnMessage(object message)
    {
        switch (message)
        {
            case SubmitJob or CancelJob or JobEnded:
                keeper.Forward(message);
                break;
            case JobLedger changed:
                Adopt(changed);
                break;
            case Heartbeat beat:
                Hear(beat);
                break;
            case JobReport report when ledger?.Unfinished.Exists(entry => entry.Job.Id == report.JobId) == true:
                Hear(report);
                break;
            case Claim claim:
                Hear(claim);
                break;
            case ReleaseClaim release:
                Drop(release.ClaimId);
                Grant();
                break;
            case var query when ledger is not null && overview.Answer(query, ledger, allocation) is { } answer:
                Sender.Tell(answer);
                break;
        }
    }

    protected override void OnTick()
    {
        allocation = allocation.Ticked(Engine.Pace);
        foreach (string lapsed in claimants.Keys.Where(id => !allocation.Claims.ContainsKey(id)).ToList())
            claimants.Remove(lapsed);
        Refuse(allocation.Claims.Values.Select(claim => claim.Value));
        Grant();
        if (ledger is null)
            return;
        Wake(ledger.Unfinished);
        overview.Tick(ledger, allocation);
        Engine.Metrics?.Scheduling(overview.Backlog(ledger, allocation));
    }

    private void Adopt(JobLedger changed)
    {
        Wake(changed.Unfinished.Where(entry => ledger?.Unfinished.Contains(entry) != true));
        ledger = changed;
        foreach (string ended in turns.Keys.Except(changed.Unfinished.Select(entry => entry.Job.Id)).ToList())
            turns.Remove(ended);
    }

    private void Hear(Heartbeat beat)
    {
        bool isNew = allocation.Workers.GetValueOrDefault(beat.Worker.Address)?.Value.Worker != beat.Worker;
        allocation = allocation.With(beat);
        overview.Hear(beat);
        if (!isNew)
            return;
        Grant();
        Wake(ledger?.Unfinished ?? []);
    }

    private void Hear(JobReport report)
    {
        bool first = !turns.ContainsKey(report.JobId);
        turns[report.JobId] = turns.GetValueOrDefault(report.JobId) with { Ready = report.Ready };
        overview.Hear(report);
        if (first)
            Grant();
    }

    private void Hear(Claim claim)
    {
        bool isNew = claimants.TryAdd(claim.Id, Sender);
        allocation = allocation.With(claim);
        if (claim.Held is null && allocation.Claims[claim.Id].Value.Held is { } unheard)
            Sender.Tell(unheard);
        if (!isNew)
            return;
        Refuse([claim]);
        Grant();
    }

    private void Grant()
    {
        while (Placement.Next(allocation, turns) is { } granted)
        {
            allocation = allocation.With(granted);
            turns[granted.JobId] = turns[granted.JobId] with { LastServed = ++leases };
            claimants[granted.Id].Tell(granted.Held);
        }
    }

    private void Refuse(IEnumerable<Claim> claims)
    {
        if (allocation.Now - allocation.WorkersChanged < Engine.Pace.Settling)
            return;
        foreach (ClaimRefused refusal in Placement.TooLarge(allocation, claims))
        {
            claimants[refusal.ClaimId].Tell(refusal);
            Drop(refusal.ClaimId);
        }
    }

    private void Drop(string claimId)
    {
        allocation = allocation.Without(claimId);
        claimants.Remove(claimId);
    }

    private void Wake(IEnumerable<LedgerEntry> entries)
    {
        int window = allocation.Window([.. turns.Values.Select(turn => turn.Ready)]);
        foreach (LedgerEntry entry in entries)
            jobs().Tell(new RunJob(entry.Job, window, entry.Cancelling));
    }
}
