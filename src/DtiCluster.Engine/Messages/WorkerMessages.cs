using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <summary>
/// Starts a task on a worker. It is repeated until it is answered with <see cref="TaskRunning"/> or
/// <see cref="TaskEnded"/>.
/// </summary>
internal sealed record StartTask(Grant Grant, int Rank, Job Job, WorkItem Item, string Attempt) : IWireMessage;

/// <summary>Requests the state of a task, and keeps it alive. A task that is no longer polled is stopped.</summary>
internal sealed record PollTask(string GrantId, int Rank, bool Stop) : IWireMessage;

/// <summary>Tells a worker that a task will not be polled again. If it is still running, it is stopped.</summary>
internal sealed record ForgetTask(string GrantId) : IWireMessage;

internal sealed record TaskRunning(int Rank, string Step, double Fraction) : IWireMessage;

internal sealed record TaskEnded(int Rank, Ending Ending, string? Error = null) : IWireMessage;

/// <summary>How a task or an attempt has ended.</summary>
internal enum Ending
{
    Finished,
    Stopped,
    Faulted,

    /// <summary>The worker is full or is leaving. This does not count as a failure of the item.</summary>
    HandedBack,
    Lost,
    BadInput,
}

/// <summary>
/// Tells a worker to accept no more tasks, to hand back those unfinished after the given ticks, and to stop.
/// </summary>
internal sealed record Drain(int Ticks);
