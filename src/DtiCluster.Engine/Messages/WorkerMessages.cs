using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <summary>
/// Repeated until the worker answers. Like a poll, it is answered with <see cref="TaskRunning"/> or
/// <see cref="TaskEnded"/>.
/// </summary>
internal sealed record StartTask(Grant Grant, int Rank, Job Job, WorkItem Item, string Attempt) : IWireMessage;

/// <summary>Asks after a task, and keeps it alive: one that nobody asks after is stopped.</summary>
internal sealed record PollTask(string GrantId, int Rank, bool Stop) : IWireMessage;

/// <summary>Nobody will ask after the task again. If it still runs, it is stopped.</summary>
internal sealed record ForgetTask(string GrantId) : IWireMessage;

internal sealed record TaskRunning(int Rank, string Step, double Fraction) : IWireMessage;

internal sealed record TaskEnded(int Rank, Ending Ending, string? Error = null) : IWireMessage;

/// <summary>How a task or an attempt has ended.</summary>
internal enum Ending
{
    Finished,
    Stopped,
    Faulted,

    /// <summary>The worker is full or leaving. That says nothing against the item.</summary>
    HandedBack,
    Lost,
    BadInput,
}

/// <summary>Take no more, hand back what is unfinished after so many ticks, and then stop.</summary>
internal sealed record Drain(int Ticks);
