using System.Security.Cryptography;
using Akka.Actor;
using Akka.Persistence;
using DtiCluster.Engine.Jobs;
using DtiCluster.Engine.Monitoring;
using DtiCluster.Pipelines.Work;
using Microsoft.Extensions.Logging;

namespace DtiCluster.Engine.Scheduling;

/// <summary>
/// Keeps the ledger in the database: nothing is acknowledged before it is stored. After any failure it stops, and its
/// successor reads what was really written.
/// </summary>
internal sealed class JobJournal(IActorRef scheduler, ILogger log) : UntypedPersistentActor
{
    private const int IdLength = 10;

    private JobLedger ledger = JobLedger.Empty;

    public override string PersistenceId => "jobs";

    /// <summary>A job is two or three events, so there are no snapshots.</summary>
    public override Recovery Recovery => new(SnapshotSelectionCriteria.None);

    protected override void OnRecover(object message)
    {
        if (message is RecoveryCompleted)
            scheduler.Tell(ledger);
        else
            ledger = ledger.Apply(message);
    }

    protected override void OnCommand(object message)
    {
        switch (message)
        {
            case SubmitJob submit when ledger.Forestall(submit) is { } answer:
                Sender.Tell(answer);
                break;
            case SubmitJob submit:
                Accept(
                    new Job(RandomNumberGenerator.GetHexString(IdLength, lowercase: true), submit.Request),
                    submit.Key
                );
                break;
            case CancelJob cancel when ReferenceEquals(ledger.Apply(cancel), ledger):
                scheduler.Forward(new GetJob(cancel.JobId));
                break;
            case CancelJob cancel:
                Record(cancel, () => scheduler.Forward(new GetJob(cancel.JobId)));
                break;
            case JobEnded ended when !ReferenceEquals(ledger.Apply(ended), ledger):
                JobTally tally = ended.Tally;
                Record(ended, () =>
                    log.JobEnded(
                        ended.JobId,
                        tally.Done,
                        tally.Skipped,
                        tally.Failed,
                        tally.Unfinished,
                        ended.Error ?? ""
                    )
                );
                break;
        }
    }

    protected override void OnRecoveryFailure(Exception reason, object? message = null) =>
        log.JournalFailed(reason.GetBaseException().Message);

    protected override void OnPersistFailure(Exception cause, object @event, long sequenceNr) =>
        log.JournalFailed(cause.GetBaseException().Message);

    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr)
    {
        OnPersistFailure(cause, @event, sequenceNr);
        Context.Stop(Self);
    }

    private void Accept(Job job, string key) => Record(new JobAccepted(job, key, DateTimeOffset.UtcNow), () =>
        {
            log.JobAccepted(job.Id, job.Request.Input, job.Request.Output);
            Sender.Tell(new Submitted(job.Id, true, null));
        });

    private void Record(object change, Action then) => Persist(change, stored =>
        {
            ledger = ledger.Apply(stored);
            scheduler.Tell(ledger);
            then();
        });
}
