using System.Collections.Concurrent;

namespace DtiCluster.Engine.Actors;

/// <summary>
/// Threads for the coordinators' file operations, so that a slow disk cannot block the thread pool that carries
/// heartbeats.
/// </summary>
internal sealed class FileThreads : IDisposable
{
    private readonly BlockingCollection<Action> queue = [];

    public FileThreads(int count)
    {
        for (int i = 0; i < count; i++)
            new Thread(Serve) { IsBackground = true, Name = "files" }.Start();
    }

    /// <summary>Runs work that may take minutes on a thread of its own.</summary>
    public static Task<T> RunOnOwnThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public Task<T> Run<T>(Func<T> work)
    {
        var task = new Task<T>(work);
        queue.Add(task.RunSynchronously);
        return task;
    }

    public void Dispose() => queue.CompleteAdding();

    private void Serve()
    {
        foreach (Action work in queue.GetConsumingEnumerable())
            work();
    }
}
