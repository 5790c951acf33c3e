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

/// <summary>The counts of a job. A scan is counted once, when it fails or when its last stage has finished.</summary>
internal sealed record JobTally
{
    /// <summary>The fraction reached after the last stage. The rest stands for writing the table and the report.</summary>
    public const double FractionBeforeReport = 0.99;

    /// <summary>The scans to process, which do not include the excluded ones.</summary>
    public int Scans { get; init; }

    public int Excluded { get; init; }

    /// <summary>The scans that are complete, and for which this job computed at least one stage.</summary>
    public int Done { get; init; }

    /// <summary>The scans whose results were up to date in every stage.</summary>
    public int Skipped { get; init; }

    /// <summary>The failed scans and the failed cohort steps together.</summary>
    public int Failed { get; init; }

    public int FailedCohortSteps { get; init; }

    /// <summary>The scans that are neither done, skipped nor failed.</summary>
    public int ScansLeft => Math.Max(Scans - Done - Skipped - (Failed - FailedCohortSteps), 0);

    public int Warnings { get; init; }

    /// <summary>The items that are running: scans in the current stage, or cohort steps.</summary>
    public int Running { get; init; }

    /// <summary>The items without an outcome, in the current and all later stages.</summary>
    public int Unfinished { get; init; }

    /// <summary>The completed fraction of the job's expected cost. It is 1 only when the job is done.</summary>
    public double Fraction { get; init; }

    public JobTally WithScan(ItemStatus status) =>
        status switch
        {
            ItemStatus.Done => this with { Done = Done + 1 },
            ItemStatus.Skipped => this with { Skipped = Skipped + 1 },
            _ => this with { Failed = Failed + 1 },
        };

    public JobTally WithFailedCohortStep() =>
        this with
        {
            Failed = Failed + 1,
            FailedCohortSteps = FailedCohortSteps + 1,
        };
}

/// <summary>One stage of a job.</summary>
/// <param name="Number">Its position, from 1.</param>
/// <param name="Count">The number of stages in the job, which falls if a loop converges early.</param>
/// <param name="IsPerScan">Whether its items are scans, as opposed to cohort steps.</param>
/// <param name="Finished">The number of its items that have an outcome.</param>
internal sealed record StageView(int Number, int Count, string Name, bool IsPerScan, int Items, int Finished)
{
    public override string ToString() => $"stage {Number} of {Count}: {Name}";
}

/// <param name="Waiting">A sentence that explains why none of its items is running.</param>
/// <param name="ScansPerMinute">The rate at which whole scans pass through all stages.</param>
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
)
{
    /// <summary>The current stage of an unfinished job.</summary>
    public StageView? Stage { get; init; }

    public bool HasReport { get; init; }

    /// <summary>The id of the latest later job with the same output folder, which may have replaced the results.</summary>
    public string? SupersededBy { get; init; }
}

/// <param name="Jobs">The unfinished jobs and then the ended ones, each newest first.</param>
internal sealed record JobList(int Total, IReadOnlyList<JobView> Jobs) : IWireMessage
{
    public const int MaxJobs = 100;

    /// <summary>The reason why the autoscaler cannot provide the workers that are needed, as a sentence.</summary>
    public string? ScalingProblem { get; init; }
}

/// <param name="Warnings">The first few warnings about the job as a whole.</param>
/// <param name="Failures">The first few failed items of an ended job.</param>
internal sealed record JobDetail(
    JobView Job,
    JobRequest Request,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<SubjectView> Failures
) : IWireMessage
{
    /// <summary>The latest losses of workers that were running the job's items. They change no result.</summary>
    public IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>The first few items with warnings of an ended job.</summary>
    public IReadOnlyList<SubjectView> Warned { get; init; } = [];

    public IReadOnlyList<StageView> Stages { get; init; } = [];

    /// <summary>The first few excluded scans.</summary>
    public IReadOnlyList<ExcludedScan> Excluded { get; init; } = [];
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
)
{
    /// <summary>The scan that the item works on, or null for a cohort step.</summary>
    public string? Scan { get; init; }

    /// <summary>The number of the item's stage, from 1.</summary>
    public int Stage { get; init; }
}

/// <param name="Total">The number of entries that match the query.</param>
/// <param name="Grid">The first letter of the state of every entry, whether it matches or not.</param>
internal sealed record SubjectPage(int Total, IReadOnlyList<SubjectView> Subjects, string Grid) : IWireMessage
{
    public const int MaxSubjects = 200;
    public const int MaxCells = 100_000;

    /// <summary>The letter of a scan that has finished some stages, and is waiting for the next.</summary>
    public const char PartlyDone = 'p';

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
