using System.Diagnostics;

namespace DtiCluster.Storage.FileSystem;

/// <summary>
/// Signals that a job is alive, and checks whether other jobs are. A session rewrites ‹id›.beat every few seconds, and
/// holds the lock ‹id›@‹machine›.lock if a probe shows that locks work. A held lock proves that the job is alive. A
/// free lock proves that it is dead only on the same machine, since Lustre and NFS can be mounted with node-local
/// locks. Otherwise the heartbeats decide.
/// </summary>
internal sealed class FolderHeartbeat : IDisposable
{
    private const string BeatExtension = ".beat";
    private const string LockExtension = ".lock";
    private const string BootIdFile = "/proc/sys/kernel/random/boot_id";

    /// <summary>
    /// The identity of this kernel. Containers on one kernel share its locks, whatever their host names.
    /// </summary>
    private static readonly string Machine = File.Exists(BootIdFile)
        ? File.ReadAllText(BootIdFile).Trim()
        : Environment.MachineName;

    private readonly IFileSystem files;
    private readonly HeartbeatTimes times;
    private readonly string beat;
    private readonly IDisposable? heldLock;
    private readonly TaskCompletionSource stopped = new();
    private readonly Thread beating;

    public FolderHeartbeat(IFileSystem files, string work, HeartbeatTimes times)
    {
        this.files = files;
        this.times = times;
        beat = Path.Combine(work, UniqueName.New() + BeatExtension);
        files.Create(beat).Dispose();
        heldLock = TakeWorkingLock(LockBeside(beat));

        // This is a dedicated thread, because a busy job may starve the thread pool.
        beating = new Thread(Beat) { IsBackground = true, Name = "heartbeat" };
        beating.Start();
    }

    /// <summary>
    /// The file system's time, accurate to one heartbeat interval. The nodes' own clocks may differ from it.
    /// </summary>
    private DateTime Now => files.WrittenAt(beat) ?? throw new IOException("this job's work folder is gone");

    /// <summary>
    /// Recognises a lock of version 0.1, which had no heartbeats and allowed one job per output folder.
    /// </summary>
    public static bool IsOldLock(string path) =>
        path.EndsWith(LockExtension, StringComparison.Ordinal)
        && !Path.GetFileName(path).Contains('@', StringComparison.Ordinal);

    /// <summary>
    /// Checks whether a job has a live session other than this one. If the locks are inconclusive, this waits for its
    /// next heartbeat or for the timeout.
    /// </summary>
    public bool IsAlive(string work)
    {
        string[] entries = [.. files.List(work).Except([beat, LockBeside(beat)])];
        if (entries.Any(path => path.EndsWith(LockExtension, StringComparison.Ordinal) && files.IsLocked(path)))
            return true;

        string[] unverified =
        [
            .. entries.Where(path =>
                path.EndsWith(BeatExtension, StringComparison.Ordinal)
                && (heldLock is null || !entries.Contains(LockBeside(path)))
            ),
        ];
        var waited = Stopwatch.StartNew();
        DateTime? first = unverified.Max(files.WrittenAt);
        for (
            DateTime? last = first;
            last is not null && Now - last < times.Timeout && waited.Elapsed < times.MaxWait;
            last = unverified.Max(files.WrittenAt)
        )
        {
            if (last > first)
                return true;
            Thread.Sleep(times.Interval / 8);
        }

        return false;
    }

    public void Dispose()
    {
        if (!stopped.TrySetResult())
            return;
        beating.Join();
        heldLock?.Dispose();
        TryTo(() => files.Delete(beat));
        TryTo(() => files.Delete(LockBeside(beat)));
    }

    private static string LockBeside(string beat) => $"{beat[..^BeatExtension.Length]}@{Machine}{LockExtension}";

    /// <summary>Ignores a failed write. At worst the job is then considered dead, and is fenced off.</summary>
    private static void TryTo(Action write)
    {
        try
        {
            write();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or InputException)
        {
            // The job's other writes will fail in the same way, and report the error.
        }
    }

    /// <summary>
    /// Takes a lock, or returns null if locks do not work. .NET ignores a failing flock, so the lock is tested by
    /// taking it again.
    /// </summary>
    private IDisposable? TakeWorkingLock(string path)
    {
        IDisposable? held = files.TryLock(path);
        if (held is not null && files.IsLocked(path))
            return held;
        held?.Dispose();
        files.Delete(path);
        return null;
    }

    private void Beat()
    {
        while (!stopped.Task.Wait(times.Interval))
            TryTo(() => files.Create(beat).Dispose());
    }
}
