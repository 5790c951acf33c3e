using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <summary>
/// Something that has happened to a job, as the journal stores it. Every later version must read these.
/// </summary>
internal interface IJournalEvent : IWireMessage;

internal sealed record JobAccepted(Job Job, string Key, DateTimeOffset At) : IJournalEvent;

internal sealed record CancellationRequested(string JobId) : IJournalEvent;

internal sealed record JobEnded(JobResult Result) : IJournalEvent;
