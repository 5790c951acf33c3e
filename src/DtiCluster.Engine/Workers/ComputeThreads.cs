using System.Runtime.ExceptionServices;
using DtiCluster.Contracts;

namespace DtiCluster.Engine.Workers;

/// <summary>
/// A worker's dedicated threads. All its tasks queue their batches here, so while one scan is decompressed on one
/// thread, the tiles of other scans keep the rest busy.
/// </summary>
internal sealed class ComputeThreads : IComputeThreads, IDisposable
{
    [ThreadStatic]
    private static bool onComputeThread;

    private readonly Queue<Batch> batches = [];
    private bool disposed;

    public ComputeThreads(int count)
    {
        Count = count;
        for (int i = 0; i < count; i++)
            new Thread(Serve) { IsBackground = true, Name = "compute" }.Start();
    }

    public int Count { get; }

    public void Run(int count, Action<int> task)
    {
        // Nested batches run inline, because a compute thread that waited for one could deadlock.
        if (onComputeThread || count == 0)
        {
            for (int i = 0; i < count; i++)
                task(i);
            return;
        }

        var batch = new Batch(count, task);
        lock (batches)
        {
            if (disposed)
                throw new OperationCanceledException();
            batches.Enqueue(batch);
            for (int i = 0; i < Math.Min(count, Count); i++)
                Monitor.Pulse(batches);
        }

        batch.Wait();
    }

    public void Dispose()
    {
        lock (batches)
        {
            disposed = true;
            Monitor.PulseAll(batches);
        }
    }

    private void Serve()
    {
        onComputeThread = true;
        while (RunNext()) { }
    }

    // This is a separate method so that an idle thread holds no reference to a finished scan's memory.
    private bool RunNext()
    {
        Batch batch;
        int index;
        lock (batches)
        {
            while (batches.Count == 0)
            {
                if (disposed)
                    return false;
                Monitor.Wait(batches);
            }

            batch = batches.Peek();
            index = batch.Started++;
            if (batch.Started == batch.Count)
                batches.Dequeue();
        }

        batch.Run(index);
        return true;
    }

    private sealed class Batch(int count, Action<int> task)
    {
        private readonly TaskCompletionSource ended = new();
        private ExceptionDispatchInfo? fault;
        private int finished;

        public int Count => count;

        public int Started { get; set; }

        public void Run(int index)
        {
            try
            {
                if (Volatile.Read(ref fault) is null)
                    task(index);
            }
            catch (Exception thrown)
            {
                Interlocked.CompareExchange(ref fault, ExceptionDispatchInfo.Capture(thrown), null);
            }

            if (Interlocked.Increment(ref finished) == count)
                ended.SetResult();
        }

        public void Wait()
        {
            ended.Task.Wait();
            fault?.Throw();
        }
    }
}
