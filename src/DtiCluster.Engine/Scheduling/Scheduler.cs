using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;

namespace DtiCluster.Engine.Scheduling;

/// <summary>
/// Keeps every unfinished job running, and distributes the workers among the jobs. Its child, the job store, owns the
/// list of jobs and sends a <see cref="JobLedger"/> after each change, so work continues while the database is down.
/// </summary>
internal sealed class Scheduler(EngineContext engine, Func<IActorRef, Props> jobStoreFor, Func<IActorRef> jobs)
    : EngineActor(engine)
{
    private readonly Dictionary<string, IActorRef> claimants = [];
    private readonly Dictionary<string, JobQueue> queues = [];
    private readonly StatusBoard status = new(engine.Autoscaler);
    private readonly Links links = new(engine.Timeouts);
    private Allocation allocation = Allocation.Empty;
    private IActorRef jobStore = ActorRefs.Nobody;
    private JobLedger? ledger;
    private long grants;

    protected override void PreStart()
    {
        base.PreStart();
        jobStore = Context.ActorOf(jobStoreFor(Self), "job-store");
    }

    protected override void PostStop() => Publish(null);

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
                if (links.Record(beat))
                    Receive(beat);
                break;
            case RelayAlive relay:
                links.Record(relay);
                break;
            case JobUpdate report when ledger?.Unfinished.Exists(entry => entry.Job.Id == report.JobId) == true:
                Receive(report);
                break;
            case JobUpdate:
                // The job has ended, or has not yet been read from the journal.
                break;
            case Claim claim:
                Receive(claim);
                break;
            case ReleaseClaim release:
                Drop(release.ClaimId);
                GrantWorkers();
                break;
            case GetJobs or GetJob or GetWorkers or GetTimeline:
                // Queries go unanswered until the journal has been read, and their senders retry.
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
        Allocation before = allocation;
        allocation = allocation.Ticked(Engine.Timeouts);
        links.Tick();
        foreach (string silent in before.Workers.Keys.Except(allocation.Workers.Keys))
            Lose(before.Workers[silent].Value, before);

        foreach (string lapsed in claimants.Keys.Where(id => !allocation.Claims.ContainsKey(id)).ToList())
            claimants.Remove(lapsed);
        Refuse(allocation.Claims.Values.Select(claim => claim.Value));
        GrantWorkers();
        if (ledger is null)
            return;
        RunJobs(ledger.Unfinished);
        status.Tick(ledger, allocation);
        Publish(status.Backlog(ledger, allocation));
    }

    private void Publish(Backlog? backlog)
    {
        Engine.Metrics?.Scheduling(backlog);
        Engine.Autoscaler?.Observe(backlog);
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
        string address = beat.Worker.Address;
        string[] unreached = links.Unreached(beat.Worker);
        Heartbeat? last = allocation.Workers.GetValueOrDefault(address)?.Value;
        bool changed =
            last?.Worker != beat.Worker || !unreached.SequenceEqual(allocation.BadLinks.GetValueOrDefault(address, []));
        if (last is not null && last.Worker != beat.Worker)
            Lose(last, allocation);
        allocation = allocation.With(beat, unreached);
        status.Record(beat, allocation);
        if (beat.Relay is not null && !beat.IsLast)
            Sender.Tell(new HeartbeatHeard(links.Coordinators, unreached));
        if (!changed && !beat.IsLast)
            return;
        Engine.Log.WorkerChanged(address, beat.IsLast ? "has left" : WorkerConnectivity.Of(unreached));
        GrantWorkers();
        RunJobs(ledger?.Unfinished ?? []);
    }

    private void Lose(Heartbeat last, Allocation held)
    {
        Engine.Log.WorkerChanged(last.Worker.Address, "is lost: its heartbeats have stopped");
        status.Lose(last, held);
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
        long stable = allocation.Now - allocation.WorkersChanged;
        if (stable < Engine.Timeouts.StableWorkers)
            return;
        foreach ((ClaimRefused refusal, int? group) in Placement.TooLarge(allocation, claims))
        {
            if (group is not null && stable < Engine.Timeouts.MoreWorkers)
                continue;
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
        int workers = allocation.Available.Count();
        foreach (LedgerEntry entry in entries)
            jobs().Tell(new RunJob(entry.Job, window, entry.Cancelling, workers));
    }
}
