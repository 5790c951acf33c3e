namespace DtiCluster.Contracts;

/// <summary>
/// All that the engine knows of imaging. A job is a sequence of stages, each a list of independent items. Every method
/// blocks on files, keeps its state in the output folder, and may be called on any node. A fault that a retry cannot
/// mend is an <see cref="InputException"/>.
/// </summary>
internal interface IWorkload
{
    /// <summary>
    /// Checks the request, finds the scans and leases them. The same job may open it again after a fault.
    /// </summary>
    IOpenJob Open(Job job);

    /// <summary>Reads an item's headers and its record, and no voxels.</summary>
    Preparation Prepare(Job job, WorkItem item);

    /// <summary>
    /// Makes room for a new attempt and returns its id. From then on no earlier attempt can be committed.
    /// </summary>
    string BeginAttempt(Job job, WorkItem item);

    /// <summary>
    /// Runs one worker group member's task, on a thread of its own. Nothing becomes visible yet.
    /// </summary>
    void Run(Job job, WorkItem item, string attempt, TaskContext task);

    /// <summary>Once every task has run: moves the attempt's files into place, and its record last.</summary>
    Outcome Commit(Job job, WorkItem item, string attempt);

    /// <summary>Whether no later attempt or other job has fenced this one off.</summary>
    bool IsLatest(Job job, WorkItem item, string attempt);

    /// <summary>Records that an item has failed for good.</summary>
    Outcome Fail(Job job, WorkItem item, string error);
}

/// <summary>A job that holds its leases until it is disposed.</summary>
internal interface IOpenJob : IDisposable
{
    int Scans { get; }

    /// <summary>Remarks on the job as a whole.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>The stage to run now, which has at least one item; null when there is none left.</summary>
    /// <param name="outcomes">Those of the stage before, in the order of its items. None for the first.</param>
    Stage? NextStage(IReadOnlyList<Outcome> outcomes);

    /// <summary>Writes what describes the whole cohort, its table and report, from the items' records.</summary>
    /// <returns>Warnings that only the finished whole could show, such as quality flags.</returns>
    IReadOnlyList<string> Finish();
}

/// <summary>Items that can run in any order. The next stage starts when each has its outcome.</summary>
/// <param name="LaterItems">How many the later stages may have. It falls when a loop converges or scans fail.</param>
internal sealed record Stage(IReadOnlyList<WorkItem> Items, int LaterItems);

/// <summary>One stage's work on one scan, or on the cohort as a whole.</summary>
/// <param name="Name">Unique within the job, and what users know it by.</param>
/// <param name="Description">Opaque to the engine, and small.</param>
/// <param name="IsScan">Whether it counts towards the scans that a summary reports.</param>
internal sealed record WorkItem(string Name, string Description, bool IsScan = true);

/// <summary>The item's outcome, if it needs no work; otherwise what its work needs.</summary>
internal sealed record Preparation(Outcome? Settled, Demand? Demand);

/// <param name="DividedBytes">Memory that divides among the worker group.</param>
/// <param name="BytesEach">Memory that every member needs besides.</param>
/// <param name="Tiles">The largest worker group that can share the work.</param>
/// <param name="WorthSpreading">Whether idle workers would speed it up.</param>
internal sealed record Demand(long DividedBytes, long BytesEach, int Tiles, bool WorthSpreading)
{
    /// <summary>Divided memory that every member gathers whole, so that it needs the others' parts too.</summary>
    public long GatheredBytes { get; init; }

    /// <summary>What the member with the most tiles needs, in a worker group of that size.</summary>
    public long BytesPerMember(int groupSize) =>
        BytesEach
        + DividedBytes / Tiles * ((Tiles + groupSize - 1) / groupSize)
        + GatheredBytes / groupSize * (groupSize - 1);
}

internal enum ItemStatus
{
    Done,

    /// <summary>Done by an earlier job, from the same inputs and pipeline.</summary>
    Skipped,
    Failed,
}

internal sealed record Outcome(ItemStatus Status, string? Error, IReadOnlyList<string> Warnings);

/// <summary>A later attempt or another job has fenced this attempt off. That says nothing of the item itself.</summary>
internal sealed class StaleAttemptException() : Exception("The attempt was given up in favour of a later one.");
