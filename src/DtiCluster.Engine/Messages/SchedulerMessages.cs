using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <param name="Incarnation">
/// An id that is new at every start, which distinguishes workers that reuse an address.
/// </param>
internal sealed record WorkerId(string Incarnation, string Address, string TileUrl);

/// <summary>A worker's periodic report to the scheduler.</summary>
/// <param name="Ended">The spans that have ended since the last heartbeat.</param>
/// <param name="Open">The spans that are in progress.</param>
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

    /// <summary>
    /// The sequence number, which identifies copies of a heartbeat that arrive through different relays.
    /// </summary>
    public long Number { get; init; }

    /// <summary>
    /// The relay that carries this copy, if the worker receives that relay's replies. Null within one process.
    /// </summary>
    public string? Relay { get; init; }

    /// <summary>Whether the worker has drained, so that its silence afterwards does not count as a loss.</summary>
    public bool IsLast { get; init; }

    /// <summary>
    /// Whether the worker runs this version. Another may compute different results, or number its parts differently.
    /// </summary>
    public bool IsOfThisRelease => Version == Product.Version;
}

/// <summary>
/// An item's request for workers. It is repeated until it is released, so a new scheduler soon learns all claims.
/// </summary>
/// <param name="Order">The priority within the job: the lowest value is served first.</param>
/// <param name="Alone">Whether the item needs its workers to itself.</param>
/// <param name="Held">The grant that the item already holds, if any.</param>
internal sealed record Claim(string Id, string JobId, int Order, Demand Demand, bool Alone, Grant? Held = null)
    : IWireMessage;

/// <summary>The workers assigned to a claim.</summary>
/// <param name="Id">The id of the claim.</param>
internal sealed record Grant(string Id, IReadOnlyList<WorkerId> Workers, long BytesEach) : IWireMessage;

internal sealed record ClaimRefused(string ClaimId, string Reason) : IWireMessage;

internal sealed record ReleaseClaim(string ClaimId) : IWireMessage;

/// <summary>Submits a job. It is answered with <see cref="Submitted"/> once the job is in the journal.</summary>
/// <param name="Key">The idempotency key: repeating it returns the same job.</param>
internal sealed record SubmitJob(string Key, JobRequest Request) : IWireMessage;

/// <summary>The id of a submitted job, or the reason why it was rejected.</summary>
/// <param name="IsNew">False if an earlier submission created the job.</param>
internal sealed record Submitted(string? JobId, bool IsNew, string? Refusal) : IWireMessage;

/// <summary>Requests the cancellation of a job. It is answered like <see cref="GetJob"/>.</summary>
internal sealed record CancelJob(string JobId) : IWireMessage;

/// <summary>
/// Requests the details of a job. It is answered with <see cref="JobDetail"/> or <see cref="NotFound"/>.
/// </summary>
internal sealed record GetJob(string JobId) : IWireMessage;

internal sealed record GetJobs(int Offset, int Limit) : IWireMessage;

internal sealed record GetWorkers : IWireMessage;

internal sealed record GetTimeline(DateTimeOffset Since) : IWireMessage;

internal sealed record NotFound : IWireMessage;
