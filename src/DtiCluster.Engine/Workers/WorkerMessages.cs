using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Engine.Workers;

/// <summary>
/// Repeated until the worker answers. Like a poll, it is answered with <see cref="ShareRunning"/> or
/// <see cref="ShareEnded"/>.
/// </summary>
internal sealed record StartShare(Lease Lease, int Rank, Job Job, WorkItem Item, string Attempt) : IWireMessage;

/// <summary>Asks after a share, and keeps it alive: one that nobody asks after is stopped.</summary>
internal sealed record PollShare(string LeaseId, int Rank, bool Stop) : IWireMessage;

/// <summary>Nobody will ask after the share again. If it still runs, it is stopped.</summary>
internal sealed record ForgetShare(string LeaseId) : IWireMessage;

internal sealed record ShareRunning(int Rank, string Step, double Fraction) : IWireMessage;

internal sealed record ShareEnded(int Rank, Ending Ending, string? Error = null) : IWireMessage;

/// <summary>
/// In rising order of what it explains: when one member of a crew is lost, the others' transfers fault too.
/// </summary>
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
