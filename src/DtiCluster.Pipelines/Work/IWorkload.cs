namespace DtiCluster.Pipelines.Work;

/// <summary>
/// All that the engine knows of imaging. A job is a row of stages, each a list of independent items: the scans, then
/// any cohort steps. Every method blocks on files, keeps its state in the output folder, and may be called on any node.
/// A fault that a retry cannot mend is an <see cref="Formats.InputException"/>.
/// </summary>
internal interface IWorkload
{
    /// <summary>
    /// Checks the request, finds the scans and takes the output folder. The same job may open it again after a fault.
    /// </summary>
    IOpenJob Open(Job job);

    /// <summary>Reads an item's headers and its record, and no voxels.</summary>
    Preparation Prepare(Job job, WorkItem item);

    /// <summary>
    /// Makes room for a new attempt and returns its id. From then on no earlier attempt can be committed.
    /// </summary>
    string BeginAttempt(Job job, WorkItem item);

    /// <summary>
    /// Does one crew member's share of an attempt, on a thread of its own. Nothing becomes visible yet.
    /// </summary>
    void Run(Job job, WorkItem item, string attempt, Share share);

    /// <summary>Once every share has run: moves the attempt's files into place, and its record last.</summary>
    Outcome Commit(Job job, WorkItem item, string attempt);

    /// <summary>Whether no later attempt or other job has fenced this one off.</summary>
    bool IsLatest(Job job, WorkItem item, string attempt);

    /// <summary>Records that an item has failed for good.</summary>
    Outcome Fail(Job job, WorkItem item, string error);
}

/// <summary>A job that holds its output folder until it is disposed.</summary>
internal interface IOpenJob : IDisposable
{
    /// <summary>A stage starts when every item of the one before has its outcome.</summary>
    IReadOnlyList<IReadOnlyList<WorkItem>> Stages { get; }

    /// <summary>Remarks on the job as a whole.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>Writes what describes the whole cohort, its table and report, from the items' records.</summary>
    void Finish();
}

/// <summary>One scan, or one cohort step.</summary>
/// <param name="Name">Unique within the job, and what users know it by.</param>
/// <param name="Description">Opaque to the engine, and small.</param>
/// <param name="IsScan">Whether it counts towards the scans that a summary reports.</param>
internal sealed record WorkItem(string Name, string Description, bool IsScan = true);

/// <summary>Either the item is settled without any work, or this is what its work needs.</summary>
internal sealed record Preparation(Outcome? Settled, Demand? Demand);

/// <param name="DividedBytes">Memory that divides among the crew.</param>
/// <param name="BytesEach">Memory that every member needs besides.</param>
/// <param name="Tiles">The largest crew that can share the work.</param>
/// <param name="WorthSpreading">Whether idle workers would speed it up.</param>
internal sealed record Demand(long DividedBytes, long BytesEach, int Tiles, bool WorthSpreading)
{
    /// <summary>Divided memory that every member gathers whole, so that it needs the others' parts too.</summary>
    public long GatheredBytes { get; init; }

    /// <summary>What the member with the most tiles needs, in a crew of that size.</summary>
    public long BytesPerMember(int crewSize) =>
        BytesEach
        + DividedBytes / Tiles * ((Tiles + crewSize - 1) / crewSize)
        + GatheredBytes / crewSize * (crewSize - 1);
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
