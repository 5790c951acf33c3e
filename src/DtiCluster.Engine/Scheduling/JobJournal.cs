using System.Security.Cryptography;
using Akka.Actor;
using Akka.Persistence;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;
using Microsoft.Extensions.Logging;

namespace DtiCluster.Engine.Scheduling;

/// <summary>
/// Persists the ledger, and acknowledges nothing before it is stored. It stops after any failure, and its successor
/// reads what was actually written.
/// </summary>
internal sealed class JobJournal(IActorRef scheduler, ILogger log) : UntypedPersistentActor
{
    private const int IdLength = 10;

    private JobLedger ledger = JobLedger.Empty;

    public override string PersistenceId => "jobs";

    /// <summary>Disables snapshots, since a job has only two or three events.</summary>
    public override Recovery Recovery => new(SnapshotSelectionCriteria.None);

    protected override void OnRecover(object message)
    {
        if (message is RecoveryCompleted)
            scheduler.Tell(ledger);
        else if (message is IJournalEvent change)
            ledger = ledger.Apply(change);
        else
            Unhandled(message);
    }

    protected override void OnCommand(object message)
    {
        switch (message)
        {
            case SubmitJob submit when ledger.Deduplicate(submit) is { } answer:
                Sender.Tell(answer);
                break;
            case SubmitJob submit:
                Accept(
                    new Job(RandomNumberGenerator.GetHexString(IdLength, lowercase: true), submit.Request),
                    submit.Key
                );
                break;
            case CancelJob cancel when ledger.Decide(cancel) is { } change:
                Record(change, () => scheduler.Forward(new GetJob(cancel.JobId)));
                break;
            case CancelJob cancel:
                scheduler.Forward(new GetJob(cancel.JobId));
                break;
            case EndJob end:
                if (ledger.Decide(end) is { } ended)
                    Record(ended, () => log.JobEnded(end.Result));
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    protected override void Unhandled(object message) =>
        log.UnexpectedMessage(nameof(JobJournal), message.GetType().Name);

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

    private void Record(IJournalEvent change, Action then) => Persist(change, stored =>
        {
            ledger = ledger.Apply(stored);
            scheduler.Tell(ledger);
            then();
        });
}
