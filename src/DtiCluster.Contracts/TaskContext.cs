namespace DtiCluster.Contracts;

/// <summary>
/// A task is one worker group member's work on an item, and this is what its worker gives it. Every member of the worker group runs the
/// same steps in the same order, each on its own tiles.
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

    /// <summary>This member's place, from 0. Member 0 writes the files.</summary>
    int Rank { get; }

    /// <summary>
    /// One round of exchange, which every member enters. It returns when this member has all that it wanted and
    /// nobody will ask it for more. Throws <see cref="OperationCanceledException"/> when the task is cancelled.
    /// </summary>
    /// <param name="offer">
    /// Gives this member's part of that number. Called on any thread, and perhaps more than once.
    /// </param>
    /// <param name="wants">The parts to fetch from other members.</param>
    void Exchange(Func<int, ReadOnlyMemory<byte>> offer, IReadOnlyList<Want> wants);
}

/// <param name="Receive">Called once, on any thread, with checked bytes that are valid only during the call.</param>
internal sealed record Want(int Member, int Part, Action<ReadOnlySpan<byte>> Receive);

/// <summary>A worker's dedicated threads, which its tasks have in common.</summary>
internal interface IComputeThreads
{
    int Count { get; }

    /// <summary>
    /// Runs the tasks 0 to count − 1 and waits. After a fault or a cancellation no more are started, and it is rethrown
    /// when the running ones have ended.
    /// </summary>
    void Run(int count, Action<int> task);
}

/// <summary>Is told how a task is getting on. Called often and from any thread.</summary>
internal interface ITaskObserver
{
    /// <param name="fraction">How much of the whole item is done, from 0 to 1.</param>
    void Reached(string step, double fraction);

    void TileDone();
}
