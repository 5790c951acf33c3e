using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <summary>
/// An event in the life of a job, as stored in the journal. Every later version must be able to read it.
/// </summary>
internal interface IJournalEvent : IWireMessage;

internal sealed record JobAccepted(Job Job, string Key, DateTimeOffset At) : IJournalEvent;

internal sealed record CancellationRequested(string JobId) : IJournalEvent;

internal sealed record JobEnded(JobResult Result) : IJournalEvent;
