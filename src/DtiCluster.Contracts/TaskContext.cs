namespace DtiCluster.Contracts;

/// <summary>
/// The resources that a worker provides to a task, which is one worker's share of an item. All members of a worker
/// group run the same steps in the same order, each on its own tiles.
/// </summary>
internal sealed record TaskContext(
    IWorkerGroup WorkerGroup,
    IComputeThreads Threads,
    ITaskObserver Observer,
    CancellationToken Cancellation
);

/// <summary>The workers that hold one item's tiles.</summary>
internal interface IWorkerGroup
{
    int Size { get; }

    /// <summary>This member's zero-based index in the group. Member 0 writes the files.</summary>
    int Rank { get; }

    /// <summary>
    /// Performs one round of exchange, which every member must enter. It returns when this member has received all that
    /// it requested and has served all other members. Throws <see cref="OperationCanceledException"/> if the task is
    /// cancelled.
    /// </summary>
    /// <param name="offer">
    /// Returns this member's part with the given number. Called on any thread, possibly more than once.
    /// </param>
    /// <param name="wants">The parts to fetch from other members.</param>
    void Exchange(Func<int, ReadOnlyMemory<byte>> offer, IReadOnlyList<Want> wants);
}

/// <summary>A request for one part from another member.</summary>
/// <param name="Receive">Called once, on any thread, with verified bytes that are valid only during the call.</param>
internal sealed record Want(int Member, int Part, Action<ReadOnlySpan<byte>> Receive);

/// <summary>A worker's dedicated compute threads, which all its tasks share.</summary>
internal interface IComputeThreads
{
    int Count { get; }

    /// <summary>
    /// Runs the tasks 0 to count − 1 and waits for them. After an exception or a cancellation no more are started, and
    /// the exception is rethrown when the running ones have ended.
    /// </summary>
    void Run(int count, Action<int> task);
}

/// <summary>Receives the progress of a task. It is called often, and from any thread.</summary>
internal interface ITaskObserver
{
    /// <param name="fraction">The completed fraction of the whole item, from 0 to 1.</param>
    void Reached(string step, double fraction);

    void TileDone();
}
