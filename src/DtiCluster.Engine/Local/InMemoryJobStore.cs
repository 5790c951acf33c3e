using Akka.Actor;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Scheduling;

namespace DtiCluster.Engine.Local;

/// <summary>Replaces the journal within one process, and keeps a single job in memory.</summary>
internal sealed class InMemoryJobStore(IActorRef scheduler, Job job, Action<JobResult> ended) : UntypedActor
{
    private JobLedger ledger = JobLedger.Empty;

    protected override void PreStart() => Record(new JobAccepted(job, job.Id, DateTimeOffset.UtcNow));

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case CancelJob cancel:
                Record(ledger.Decide(cancel));
                break;
            case EndJob end:
                ended(end.Result);
                Record(ledger.Decide(end));
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    private void Record(IJournalEvent? change)
    {
        ledger = change is null ? ledger : ledger.Apply(change);
        scheduler.Tell(ledger);
    }
}
