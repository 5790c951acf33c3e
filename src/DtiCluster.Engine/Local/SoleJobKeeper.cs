using Akka.Actor;
using DtiCluster.Engine.Jobs;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Engine.Local;

/// <summary>Stands in for the journal, with one job that it keeps in memory.</summary>
internal sealed class SoleJobKeeper(IActorRef scheduler, Job job, Action<JobEnded> ended) : UntypedActor
{
    private JobLedger ledger = JobLedger.Empty;

    protected override void PreStart() => OnReceive(new JobAccepted(job, job.Id, DateTimeOffset.UtcNow));

    protected override void OnReceive(object message)
    {
        if (message is JobEnded end)
            ended(end);
        ledger = ledger.Apply(message);
        scheduler.Tell(ledger);
    }
}
