using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

internal enum JobState
{
    /// <summary>The job has been accepted, but none of its items is running.</summary>
    Waiting,
    Running,
    Cancelling,

    /// <summary>Every scan has an outcome, which may be a failure.</summary>
    Done,

    /// <summary>The job as a whole could not start or finish.</summary>
    Failed,
    Cancelled,
}

/// <summary>Done and Skipped count scans. The others count cohort steps too.</summary>
internal sealed record JobTally
{
    public int Scans { get; init; }

    public int Done { get; init; }

    public int Skipped { get; init; }

    public int Failed { get; init; }

    public int Warnings { get; init; }

    public int Running { get; init; }

    /// <summary>Running or not.</summary>
    public int Unfinished { get; init; }

    public double Fraction { get; init; }

    public JobTally With(Outcome outcome, bool isScan) =>
        this with
        {
            Done = Done + (isScan && outcome.Status == ItemStatus.Done ? 1 : 0),
            Skipped = Skipped + (isScan && outcome.Status == ItemStatus.Skipped ? 1 : 0),
            Failed = Failed + (outcome.Status == ItemStatus.Failed ? 1 : 0),
            Warnings = Warnings + outcome.Warnings.Count,
            Unfinished = Unfinished - 1,
        };
}

/// <param name="Waiting">Why nothing of it runs, as a sentence.</param>
/// <param name="ScansPerMinute">Over the last minute, or over the whole job once it has ended.</param>
internal sealed record JobView(
    string Id,
    JobState State,
    string Input,
    string Output,
    DateTimeOffset Submitted,
    DateTimeOffset? Ended,
    JobTally Tally,
    string? Waiting,
    string? Error,
    double? ScansPerMinute,
    double? SecondsLeft
);

/// <param name="Jobs">The unfinished ones first, and the newest first.</param>
internal sealed record JobList(int Total, IReadOnlyList<JobView> Jobs) : IWireMessage
{
    public const int MaxJobs = 100;

    /// <summary>The reason why the autoscaler cannot provide the workers that are needed, as a sentence.</summary>
    public string? ScalingProblem { get; init; }
}

/// <param name="Warnings">The first few on the job as a whole.</param>
/// <param name="Failures">The first few, once the job has ended.</param>
internal sealed record JobDetail(
    JobView Job,
    JobRequest Request,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<SubjectView> Failures
) : IWireMessage
{
    /// <summary>The latest losses of workers, while the job runs. They change no result.</summary>
    public IReadOnlyList<string> Notices { get; init; } = [];
}

internal enum SubjectState
{
    Waiting,
    Running,
    Done,
    Skipped,
    Failed,
}

internal sealed record SubjectView(
    int Index,
    string Name,
    SubjectState State,
    string? Step,
    string? Error,
    IReadOnlyList<string> Warnings
);

/// <param name="Total">How many match the query.</param>
/// <param name="Grid">A letter for each item of the stages so far, whatever the query.</param>
internal sealed record SubjectPage(int Total, IReadOnlyList<SubjectView> Subjects, string Grid) : IWireMessage
{
    public const int MaxSubjects = 200;
    public const int MaxCells = 100_000;

    public static char LetterOf(SubjectState state) =>
        state switch
        {
            SubjectState.Waiting => 'w',
            SubjectState.Running => 'r',
            SubjectState.Done => 'd',
            SubjectState.Skipped => 's',
            _ => 'f',
        };
}

/// <param name="ReservedBytes">The part of the worker's memory budget that its tasks hold.</param>
/// <param name="ResidentBytes">The resident memory of the whole process.</param>
internal sealed record WorkerLoad(int Tasks, long ReservedBytes, long ResidentBytes, long TilesDone);

internal sealed record WorkerView(string Address, Capacity Capacity, NodeStatus Status, WorkerLoad Load);

internal sealed record WorkerList(IReadOnlyList<WorkerView> Workers) : IWireMessage;

/// <summary>
/// One step of one item on one worker, or a transfer within such a step. A worker runs several items at once.
/// </summary>
internal sealed record TaskSpan(string JobId, string Subject, string Step, DateTimeOffset Start, DateTimeOffset End)
{
    public const string Transfer = "transfer";
}

internal sealed record WorkerTimeline(string Address, IReadOnlyList<TaskSpan> Spans);

/// <summary>
/// The latest spans of each present or lost worker. A span in progress ends at the worker's last heartbeat.
/// </summary>
internal sealed record Timeline(IReadOnlyList<WorkerTimeline> Workers) : IWireMessage
{
    public const int MaxSpans = 4000;
}
