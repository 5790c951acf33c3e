using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <summary>
/// Keeps a job running. It is repeated until the job's end is in the journal, and is answered with
/// <see cref="JobUpdate"/> or <see cref="EndJob"/>.
/// </summary>
/// <param name="Window">How many items to keep in progress or ready for a worker.</param>
/// <param name="Workers">The number of workers that accept work, for the estimate of the time left.</param>
internal sealed record RunJob(Job Job, int Window, bool Cancel, int Workers = 1) : IEntityMessage
{
    public string EntityId => Job.Id;
}

/// <param name="Ready">The number of unfinished items in the current stage.</param>
internal sealed record JobUpdate(string JobId, JobTally Tally, int Ready, IReadOnlyList<string> Warnings) : IWireMessage
{
    public StageView? Stage { get; init; }

    public IReadOnlyList<StageView> Stages { get; init; } = [];

    /// <summary>The first few excluded scans.</summary>
    public IReadOnlyList<ExcludedScan> Excluded { get; init; } = [];

    public double? SecondsLeft { get; init; }
}

/// <summary>The final state of a job.</summary>
/// <param name="Failures">The first few failed items. The cohort's table lists them all.</param>
internal sealed record JobResult(
    string JobId,
    DateTimeOffset At,
    JobTally Tally,
    bool Cancelled,
    string? Error,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<SubjectView> Failures
)
{
    /// <summary>The first few items with warnings.</summary>
    public IReadOnlyList<SubjectView> Warned { get; init; } = [];

    public IReadOnlyList<StageView> Stages { get; init; } = [];

    /// <summary>The first few excluded scans.</summary>
    public IReadOnlyList<ExcludedScan> Excluded { get; init; } = [];
}

/// <summary>Requests that the end of a job be recorded.</summary>
internal sealed record EndJob(JobResult Result) : IWireMessage;

/// <summary>
/// Requests a page of a job's items. The answer is a <see cref="SubjectPage"/>, or <see cref="NotFound"/> if they are
/// no longer in memory.
/// </summary>
internal sealed record GetSubjects(string EntityId, int Offset, int Limit, SubjectState? Only) : IEntityMessage
{
    /// <summary>Whether to list each scan once, instead of each item.</summary>
    public bool ByScan { get; init; }

    /// <summary>Whether to list only the entries that have warnings.</summary>
    public bool WithWarnings { get; init; }

    public bool Matches(SubjectView subject) =>
        (Only is null || subject.State == Only) && (!WithWarnings || subject.Warnings.Count > 0);
}
