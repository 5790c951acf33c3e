using System.Diagnostics;
using System.Text;
using DtiCluster.Contracts;
using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Buckets;

/// <summary>
/// Signals that a job is alive, and checks whether other jobs are. A session rewrites its own object every few seconds
/// with new content, and so with a new ETag.
/// </summary>
internal sealed class BucketHeartbeat : IDisposable
{
    private readonly ObjectClient objects;
    private readonly JobPrefix work;
    private readonly HeartbeatTimes times;
    private readonly string own;
    private readonly TaskCompletionSource stopped = new();
    private readonly Thread beating;

    public BucketHeartbeat(ObjectClient objects, JobPrefix work, HeartbeatTimes times)
    {
        this.objects = objects;
        this.work = work;
        this.times = times;
        own = $"{work.Sessions}/{UniqueName.New()}";
        Beat();

        // This is a dedicated thread, because a busy job may starve the thread pool.
        beating = new Thread(KeepBeating) { IsBackground = true, Name = "heartbeat" };
        beating.Start();
    }

    /// <summary>
    /// The server's time, accurate to one heartbeat interval. The nodes' own clocks may differ from it.
    /// </summary>
    private DateTime Now =>
        objects.Below(work.Sessions).FirstOrDefault(beat => beat.Address == own)?.Written
        ?? throw IResultStore.TakenOver(work.Address);

    /// <summary>
    /// Checks whether a job has a live session other than this one, by waiting for its next heartbeat or for the
    /// timeout.
    /// </summary>
    public bool IsAlive(JobPrefix job)
    {
        ListedObject[] Beats() => [.. objects.Below(job.Sessions).Where(beat => beat.Address != own)];

        var waited = Stopwatch.StartNew();
        ListedObject[] first = Beats();
        for (ListedObject[] last = first; last.Length > 0; last = Beats())
        {
            if (last.ExceptBy(first.Select(beat => beat.ETag), beat => beat.ETag).Any())
                return true;

            // This machine's clock ends the wait if the server's does not advance.
            if (Now - last.Max(beat => beat.Written) >= times.Timeout || waited.Elapsed >= times.MaxWait)
                break;
            Thread.Sleep(times.Interval / 4);
        }

        return false;
    }

    public void Dispose()
    {
        if (!stopped.TrySetResult())
            return;
        beating.Join();
        TryTo(() => objects.Delete(own));
    }

    /// <summary>Ignores a failed write. At worst the job is then considered dead, and is fenced off.</summary>
    private static void TryTo(Action write)
    {
        try
        {
            write();
        }
        catch (Exception fault) when (fault is IOException or OutageException or InputException)
        {
            // The job's other writes will fail in the same way, and report the error.
        }
    }

    private void Beat() => objects.Put(own, Encoding.ASCII.GetBytes(UniqueName.New()));

    private void KeepBeating()
    {
        while (!stopped.Task.Wait(times.Interval))
            TryTo(Beat);
    }
}
