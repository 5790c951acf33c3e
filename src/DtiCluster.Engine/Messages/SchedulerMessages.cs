using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <param name="Incarnation">
/// New at every start, so that a worker is not taken for the one that had its address before.
/// </param>
internal sealed record WorkerId(string Incarnation, string Address, string TileUrl);

/// <param name="Ended">Spans since the last heartbeat.</param>
/// <param name="Open">Spans that go on.</param>
internal sealed record Heartbeat(
    WorkerId Worker,
    Capacity Capacity,
    bool Draining,
    WorkerLoad Load,
    IReadOnlyList<TaskSpan> Ended,
    IReadOnlyList<TaskSpan> Open
) : IWireMessage
{
    public string Version { get; init; } = Product.Version;

    /// <summary>It rises with each heartbeat, so that the copies through several relays count once.</summary>
    public long Number { get; init; }

    /// <summary>The coordinator that it goes through, if the worker gets its answers. Null within one process.</summary>
    public string? Relay { get; init; }

    /// <summary>The worker has drained, and is not lost when it falls silent.</summary>
    public bool IsLast { get; init; }

    /// <summary>Another release may compute other bits, or exchange other parts under the same numbers.</summary>
    public bool IsOfThisRelease => Version == Product.Version;
}

/// <summary>
/// An item's request for workers. It is repeated until it is released, so a new scheduler soon knows what the old one
/// knew.
/// </summary>
/// <param name="Order">Within a job, the lowest is served first.</param>
/// <param name="Alone">Whether it must have its workers to itself.</param>
/// <param name="Held">The workers that it has been given.</param>
internal sealed record Claim(string Id, string JobId, int Order, Demand Demand, bool Alone, Grant? Held = null)
    : IWireMessage;

/// <param name="Id">That of the claim.</param>
internal sealed record Grant(string Id, IReadOnlyList<WorkerId> Workers, long BytesEach) : IWireMessage;

internal sealed record ClaimRefused(string ClaimId, string Reason) : IWireMessage;

internal sealed record ReleaseClaim(string ClaimId) : IWireMessage;

/// <summary>Answered with <see cref="Submitted"/> once the job is in the journal.</summary>
/// <param name="Key">The same key makes the same job, however often it is sent.</param>
internal sealed record SubmitJob(string Key, JobRequest Request) : IWireMessage;

/// <summary>The job's id, or why there is none.</summary>
/// <param name="IsNew">False if the key had been seen before.</param>
internal sealed record Submitted(string? JobId, bool IsNew, string? Refusal) : IWireMessage;

/// <summary>Answered like <see cref="GetJob"/>.</summary>
internal sealed record CancelJob(string JobId) : IWireMessage;

/// <summary>Answered with a <see cref="JobDetail"/> or <see cref="NotFound"/>.</summary>
internal sealed record GetJob(string JobId) : IWireMessage;

internal sealed record GetJobs(int Offset, int Limit) : IWireMessage;

internal sealed record GetWorkers : IWireMessage;

internal sealed record GetTimeline(DateTimeOffset Since) : IWireMessage;

internal sealed record NotFound : IWireMessage;
