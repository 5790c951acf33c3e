using System.Diagnostics;
using System.Text;
using DtiCluster.Contracts;
using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Buckets;

/// <summary>
/// Shows that a job is alive, and finds out whether others are. A session rewrites an object of its own every few
/// seconds, each time with other bytes and so with another ETag.
/// </summary>
internal sealed class Heartbeat : IDisposable
{
    private readonly ObjectClient objects;
    private readonly JobPrefix work;
    private readonly HeartbeatTimes times;
    private readonly string own;
    private readonly TaskCompletionSource stopped = new();
    private readonly Thread beating;

    public Heartbeat(ObjectClient objects, JobPrefix work, HeartbeatTimes times)
    {
        this.objects = objects;
        this.work = work;
        this.times = times;
        own = $"{work.Sessions}/{UniqueName.New()}";
        Beat();

        // Not on the thread pool, which a busy job may starve.
        beating = new Thread(KeepBeating) { IsBackground = true, Name = "heartbeat" };
        beating.Start();
    }

    /// <summary>The server's clock, to within a beat. The machines' own clocks may differ.</summary>
    private DateTime Now =>
        objects.Below(work.Sessions).FirstOrDefault(beat => beat.Address == own)?.Written
        ?? throw IResultStore.TakenOver(work.Address);

    /// <summary>Whether the job has a live session, other than this one. It waits for a beat, or for the timeout.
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

    /// <summary>A job that cannot write its beat is taken for dead at worst, and is then fenced off.</summary>
    private static void TryTo(Action write)
    {
        try
        {
            write();
        }
        catch (Exception fault) when (fault is IOException or OutageException or InputException)
        {
            // The job's own writes meet the same fault, and report it.
        }
    }

    private void Beat() => objects.Put(own, Encoding.ASCII.GetBytes(UniqueName.New()));

    private void KeepBeating()
    {
        while (!stopped.Task.Wait(times.Interval))
            TryTo(Beat);
    }
}
