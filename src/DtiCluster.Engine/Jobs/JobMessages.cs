using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Monitoring;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Engine.Jobs;

/// <summary>
/// Repeated until the job's end is in the journal, and answered with <see cref="JobReport"/> or <see cref="JobEnded"/>.
/// </summary>
/// <param name="Window">How many items to keep in progress or ready for a worker.</param>
internal sealed record RunJob(Job Job, int Window, bool Cancel) : IEntityMessage
{
    public string EntityId => Job.Id;
}

/// <param name="Ready">Unfinished items of the current stage.</param>
internal sealed record JobReport(string JobId, JobTally Tally, int Ready, IReadOnlyList<string> Warnings)
    : IWireMessage;

/// <param name="Failures">The first few. The cohort's table has them all.</param>
internal sealed record JobEnded(
    string JobId,
    DateTimeOffset At,
    JobTally Tally,
    bool Cancelled,
    string? Error,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<SubjectView> Failures
) : IWireMessage;

/// <summary>
/// Answered with a <see cref="SubjectPage"/>, or with <see cref="Scheduling.NotFound"/> if the job's items are not in
/// memory.
/// </summary>
internal sealed record GetSubjects(string EntityId, int Offset, int Limit, SubjectState? Only) : IEntityMessage;

/// <summary>From a job coordinator to its aggregator.</summary>
/// <param name="Finish">Whether to write the cohort's table and report before letting go of the folder.</param>
internal sealed record CloseCohort(bool Finish);

internal sealed record CohortOpened(IReadOnlyList<IReadOnlyList<WorkItem>> Stages, IReadOnlyList<string> Warnings);

internal sealed record CohortClosed(string? Error);
