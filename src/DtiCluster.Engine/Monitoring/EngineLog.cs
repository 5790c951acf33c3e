using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using Microsoft.Extensions.Logging;

namespace DtiCluster.Engine.Monitoring;

/// <summary>
/// The engine's log messages. Job and Subject are structured fields, so that a log can be filtered by them.
/// </summary>
internal static partial class EngineLog
{
    public static void JobEnded(this ILogger log, JobResult result)
    {
        JobTally tally = result.Tally;
        log.JobEnded(result.JobId, tally.Done, tally.Skipped, tally.Failed, tally.Unfinished, result.Error ?? "");
    }

    public static void ItemFinished(this ILogger log, string job, string subject, Outcome outcome)
    {
        if (outcome.Status == ItemStatus.Failed)
            log.ItemFailed(job, subject, outcome.Error);
        else
            log.ItemSucceeded(job, subject, outcome.Status);
    }

    public static void WorkerChanged(this ILogger log, string akkaAddress, string change)
    {
        string address = AkkaAddress.Plain(akkaAddress);
        log.MemberChanged("worker", address, change);
    }

    [LoggerMessage(LogLevel.Information, "The dashboard is at {Address}")]
    public static partial void Serving(this ILogger log, string address);

    [LoggerMessage(LogLevel.Information, "Job {Job} was accepted, from {Input} to {Output}")]
    public static partial void JobAccepted(this ILogger log, string job, string input, string output);

    [LoggerMessage(
        LogLevel.Information,
        "Job {Job} has ended: {Done} done, {Skipped} skipped, {Failed} failed, {Unfinished} not run. {Error}"
    )]
    private static partial void JobEnded(
        this ILogger log,
        string job,
        int done,
        int skipped,
        int failed,
        int unfinished,
        string error
    );

    [LoggerMessage(LogLevel.Information, "Job {Job} has {Scans} scans")]
    public static partial void JobOpened(this ILogger log, string job, int scans);

    [LoggerMessage(
        LogLevel.Warning,
        "Job {Job}, {Subject}: the attempt ended as {Ending} and will be retried. {Error}"
    )]
    public static partial void Retrying(this ILogger log, string job, string subject, Ending ending, string error);

    [LoggerMessage(LogLevel.Warning, "Job {Job}, {Subject}: the task failed on this worker")]
    public static partial void TaskFaulted(this ILogger log, Exception fault, string job, string subject);

    [LoggerMessage(
        LogLevel.Error,
        "The journal cannot be used, so no job can be accepted or ended. Trying again. {Cause}"
    )]
    public static partial void JournalFailed(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Information, "This {Role} at {Address} is looking for the cluster at {Seeds}")]
    public static partial void Joining(this ILogger log, string role, string address, string seeds);

    [LoggerMessage(LogLevel.Information, "The {Role} at {Address} {Change}")]
    public static partial void MemberChanged(this ILogger log, string role, string address, string change);

    [LoggerMessage(LogLevel.Warning, "Akka: {Complaint}")]
    public static partial void AkkaWarning(this ILogger log, string complaint);

    [LoggerMessage(LogLevel.Warning, "{Actor} received an unexpected message: {Message}")]
    public static partial void UnexpectedMessage(this ILogger log, string actor, string message);

    [LoggerMessage(LogLevel.Error, "An actor has failed and is restarting")]
    public static partial void ActorFailed(this ILogger log, Exception fault);

    [LoggerMessage(LogLevel.Warning, "This node is restarting and joins again: {Cause}")]
    public static partial void Rejoining(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Information, "This node accepts no more work, and is leaving")]
    public static partial void Leaving(this ILogger log);

    [LoggerMessage(LogLevel.Information, "Job {Job}, {Subject}: {Status}")]
    private static partial void ItemSucceeded(this ILogger log, string job, string subject, ItemStatus status);

    [LoggerMessage(LogLevel.Warning, "Job {Job}, {Subject}: Failed. {Error}")]
    private static partial void ItemFailed(this ILogger log, string job, string subject, string? error);
}
