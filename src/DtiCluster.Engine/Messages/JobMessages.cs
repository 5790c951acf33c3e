using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <summary>
/// Keeps a job running. It is repeated until the job's end is in the journal, and is answered with
/// <see cref="JobUpdate"/> or <see cref="EndJob"/>.
/// </summary>
/// <param name="Window">How many items to keep in progress or ready for a worker.</param>
internal sealed record RunJob(Job Job, int Window, bool Cancel) : IEntityMessage
{
    public string EntityId => Job.Id;
}

/// <param name="Ready">The number of unfinished items in the current stage.</param>
internal sealed record JobUpdate(string JobId, JobTally Tally, int Ready, IReadOnlyList<string> Warnings)
    : IWireMessage;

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
);

/// <summary>Requests that the end of a job be recorded.</summary>
internal sealed record EndJob(JobResult Result) : IWireMessage;

/// <summary>
/// Requests a page of a job's items. The answer is a <see cref="SubjectPage"/>, or <see cref="NotFound"/> if they are
/// no longer in memory.
/// </summary>
internal sealed record GetSubjects(string EntityId, int Offset, int Limit, SubjectState? Only) : IEntityMessage;
