namespace DtiCluster.Contracts;

/// <summary>
/// The engine's only interface to the imaging code. A job is a sequence of stages, each a list of independent items.
/// Every method blocks on file I/O, keeps its state in the output folder, and may be called on any node. An error that
/// a retry cannot fix is thrown as an <see cref="InputException"/>.
/// </summary>
internal interface IWorkload
{
    /// <summary>
    /// Validates the request, finds the scans and leases them. A job may be opened again after a failure.
    /// </summary>
    IOpenJob Open(Job job);

    /// <summary>Decides whether an item needs work, from its headers and its record. It reads no voxels.</summary>
    Preparation Prepare(Job job, WorkItem item);

    /// <summary>Starts a new attempt and returns its id. From then on, no earlier attempt can be committed.</summary>
    string BeginAttempt(Job job, WorkItem item);

    /// <summary>Runs the task of one member of a worker group, on a dedicated thread. It publishes nothing.</summary>
    void Run(Job job, WorkItem item, string attempt, TaskContext task);

    /// <summary>
    /// Moves the attempt's files into place, with its record last. Called once every task has finished.
    /// </summary>
    Outcome Commit(Job job, WorkItem item, string attempt);

    /// <summary>
    /// Returns whether the attempt is still current, and has not been fenced off by a later attempt or job.
    /// </summary>
    bool IsLatest(Job job, WorkItem item, string attempt);

    /// <summary>Records that an item has failed permanently.</summary>
    Outcome Fail(Job job, WorkItem item, string error);
}

/// <summary>A job that holds its leases until it is disposed.</summary>
internal interface IOpenJob : IDisposable
{
    /// <summary>The number of scans to process, which does not include the excluded ones.</summary>
    int Scans { get; }

    IReadOnlyList<ExcludedScan> Excluded { get; }

    /// <summary>Warnings about the job as a whole.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>Returns the next stage, which has at least one item, or null after the last stage.</summary>
    /// <param name="outcomes">The outcomes of the previous stage, in item order. Empty for the first stage.</param>
    Stage? NextStage(IReadOnlyList<Outcome> outcomes);

    /// <summary>Writes the cohort's table and report from the items' records.</summary>
    /// <returns>Warnings that depend on the whole cohort, such as quality flags.</returns>
    IReadOnlyList<string> Finish();
}

/// <summary>A scan that the user has excluded from a job. It has no work items.</summary>
internal sealed record ExcludedScan(string Name, string Reason);

/// <summary>Either the outcome of an item that needs no work, or the resources that its work needs.</summary>
internal sealed record Preparation(Outcome? Settled, Demand? Demand);

/// <summary>The resources that an item needs.</summary>
/// <param name="DividedBytes">Memory that is divided among the members of the worker group.</param>
/// <param name="BytesEach">Memory that each member needs in addition.</param>
/// <param name="Tiles">The number of tiles, which is the size of the largest useful worker group.</param>
/// <param name="WorthSpreading">Whether the item would run faster if it were spread over idle workers.</param>
internal sealed record Demand(long DividedBytes, long BytesEach, int Tiles, bool WorthSpreading)
{
    /// <summary>The part of the divided memory that every member gathers in full.</summary>
    public long GatheredBytes { get; init; }

    /// <summary>Returns the memory needed by the member with the most tiles, in a group of the given size.</summary>
    public long BytesPerMember(int groupSize) =>
        BytesEach
        + DividedBytes / Tiles * ((Tiles + groupSize - 1) / groupSize)
        + GatheredBytes / groupSize * (groupSize - 1);
}

internal enum ItemStatus
{
    Done,

    /// <summary>An earlier job computed the item from the same inputs and pipeline.</summary>
    Skipped,
    Failed,
}

internal sealed record Outcome(ItemStatus Status, string? Error, IReadOnlyList<string> Warnings);

/// <summary>
/// Thrown when a later attempt or job has fenced an attempt off. It does not count as a failure of the item.
/// </summary>
internal sealed class StaleAttemptException() : Exception("The attempt was superseded by a later one.");
