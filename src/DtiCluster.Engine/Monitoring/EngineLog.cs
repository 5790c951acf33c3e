using DtiCluster.Engine.Workers;
using DtiCluster.Pipelines.Work;
using Microsoft.Extensions.Logging;

namespace DtiCluster.Engine.Monitoring;

/// <summary>Every line that the engine logs. Job and Subject are fields of each, so a structured log can be searched by them.</summary>
internal static partial class EngineLog
{
    public static void ItemFinished(this ILogger log, string job, string subject, Outcome outcome)
    {
        if (outcome.Status == ItemStatus.Failed)
            log.ItemFailed(job, subject, outcome.Error);
        else
            log.ItemSucceeded(job, subject, outcome.Status);
    }

    [LoggerMessage(LogLevel.Information, "Job {Job} has {Scans} scans")]
    public static partial void JobOpened(this ILogger log, string job, int scans);

    [LoggerMessage(LogLevel.Warning, "Job {Job}, {Subject}: the attempt ended as {Ending} and will be made again. {Error}")]
    public static partial void Retrying(this ILogger log, string job, string subject, Ending ending, string? error);

    [LoggerMessage(LogLevel.Warning, "Job {Job}, {Subject}: this worker's share faulted")]
    public static partial void ShareFaulted(this ILogger log, Exception fault, string job, string subject);

    [LoggerMessage(LogLevel.Information, "Job {Job}, {Subject}: {Status}")]
    private static partial void ItemSucceeded(this ILogger log, string job, string subject, ItemStatus status);

    [LoggerMessage(LogLevel.Warning, "Job {Job}, {Subject}: Failed. {Error}")]
    private static partial void ItemFailed(this ILogger log, string job, string subject, string? error);
}
