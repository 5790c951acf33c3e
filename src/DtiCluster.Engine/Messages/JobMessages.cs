using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <summary>
/// Repeated until the job's end is in the journal, and answered with <see cref="JobUpdate"/> or <see cref="EndJob"/>.
/// </summary>
/// <param name="Window">How many items to keep in progress or ready for a worker.</param>
internal sealed record RunJob(Job Job, int Window, bool Cancel) : IEntityMessage
{
    public string EntityId => Job.Id;
}

/// <param name="Ready">Unfinished items of the current stage.</param>
internal sealed record JobUpdate(string JobId, JobTally Tally, int Ready, IReadOnlyList<string> Warnings)
    : IWireMessage;

/// <summary>How a job has ended.</summary>
/// <param name="Failures">The first few. The cohort's table has them all.</param>
internal sealed record JobResult(
    string JobId,
    DateTimeOffset At,
    JobTally Tally,
    bool Cancelled,
    string? Error,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<SubjectView> Failures
);

/// <summary>Asks for a job's end to be recorded.</summary>
internal sealed record EndJob(JobResult Result) : IWireMessage;

/// <summary>
/// Answered with a <see cref="SubjectPage"/>, or with <see cref="NotFound"/> if the job's items are not in
/// memory.
/// </summary>
internal sealed record GetSubjects(string EntityId, int Offset, int Limit, SubjectState? Only) : IEntityMessage;
