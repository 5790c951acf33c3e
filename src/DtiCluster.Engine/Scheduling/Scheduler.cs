using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

/// <summary>
/// Keeps every unfinished job running, and shares out the workers among them. The list of jobs belongs to its child,
/// the jobStore, which sends a <see cref="JobLedger"/> after each change: so work goes on while the database is away.
/// </summary>
internal sealed class Scheduler(EngineContext engine, Func<IActorRef, Props> jobStoreFor, Func<IActorRef> jobs)
    : EngineActor(engine)
{
    private readonly Dictionary<string, IActorRef> claimants = [];
    private readonly Dictionary<string, JobQueue> queues = [];
    private readonly StatusBoard status = new();
    private Allocation allocation = Allocation.Empty;
    private IActorRef jobStore = ActorRefs.Nobody;
    private JobLedger? ledger;
    private long grants;

    protected override void PreStart()
    {
        base.PreStart();
        jobStore = Context.ActorOf(jobStoreFor(Self), "job-store");
    }

    protected override void PostStop() => Engine.Metrics?.Scheduling(null);

    protected override void OnMessage(object message)
    {
        switch (message)
        {
            case SubmitJob or CancelJob or EndJob:
                jobStore.Forward(message);
                break;
            case JobLedger changed:
                UpdateLedger(changed);
                break;
            case Heartbeat beat:
                Receive(beat);
                break;
            case JobUpdate report when ledger?.Unfinished.Exists(entry => entry.Job.Id == report.JobId) == true:
                Receive(report);
                break;
            case JobUpdate:
                // Of a job that has ended, or that the journal has yet to name.
                break;
            case Claim claim:
                Receive(claim);
                break;
            case ReleaseClaim release:
                Drop(release.ClaimId);
                GrantWorkers();
                break;
            case GetJobs or GetJob or GetWorkers or GetTimeline:
                // Until the journal has been read there is no answer, and the question is repeated.
                if (ledger is not null)
                    Sender.Tell(status.Answer(message, ledger, allocation));
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    protected override void OnTick()
    {
        allocation = allocation.Ticked(Engine.Timeouts);
        foreach (string lapsed in claimants.Keys.Where(id => !allocation.Claims.ContainsKey(id)).ToList())
            claimants.Remove(lapsed);
        Refuse(allocation.Claims.Values.Select(claim => claim.Value));
        GrantWorkers();
        if (ledger is null)
            return;
        RunJobs(ledger.Unfinished);
        status.Tick(ledger, allocation);
        Engine.Metrics?.Scheduling(status.Backlog(ledger, allocation));
    }

    private void UpdateLedger(JobLedger changed)
    {
        RunJobs(changed.Unfinished.Where(entry => ledger?.Unfinished.Contains(entry) != true));
        ledger = changed;
        foreach (string ended in queues.Keys.Except(changed.Unfinished.Select(entry => entry.Job.Id)).ToList())
            queues.Remove(ended);
    }

    private void Receive(Heartbeat beat)
    {
        bool isNew = allocation.Workers.GetValueOrDefault(beat.Worker.Address)?.Value.Worker != beat.Worker;
        allocation = allocation.With(beat);
        status.Record(beat);
        if (!isNew)
            return;
        GrantWorkers();
        RunJobs(ledger?.Unfinished ?? []);
    }

    private void Receive(JobUpdate report)
    {
        bool first = !queues.ContainsKey(report.JobId);
        queues[report.JobId] = queues.GetValueOrDefault(report.JobId) with { Ready = report.Ready };
        status.Record(report);
        if (first)
            GrantWorkers();
    }

    private void Receive(Claim claim)
    {
        bool isNew = claimants.TryAdd(claim.Id, Sender);
        allocation = allocation.With(claim);
        if (claim.Held is null && allocation.Claims[claim.Id].Value.Held is { } unheard)
            Sender.Tell(unheard);
        if (!isNew)
            return;
        Refuse([claim]);
        GrantWorkers();
    }

    private void GrantWorkers()
    {
        while (Placement.Next(allocation, queues) is { } granted)
        {
            allocation = allocation.With(granted);
            queues[granted.JobId] = queues[granted.JobId] with { LastServed = ++grants };
            claimants[granted.Id].Tell(granted.Held);
        }
    }

    private void Refuse(IEnumerable<Claim> claims)
    {
        if (allocation.Now - allocation.WorkersChanged < Engine.Timeouts.StableWorkers)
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

    private void RunJobs(IEnumerable<LedgerEntry> entries)
    {
        int window = allocation.Window([.. queues.Values.Select(queue => queue.Ready)]);
        foreach (LedgerEntry entry in entries)
            jobs().Tell(new RunJob(entry.Job, window, entry.Cancelling));
    }
}
