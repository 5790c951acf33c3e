using System.Diagnostics;

namespace DtiCluster.Storage.FileSystem;

/// <summary>
/// Shows that a job is alive, and finds out whether others are. A session rewrites ‹id›.beat every few seconds, and
/// holds the lock ‹id›@‹machine›.lock if a trial shows that locks work. A held lock proves life. A free one proves
/// death only on the same machine, since Lustre and NFS can be mounted with locks that no other machine sees. Otherwise
/// the beats decide.
/// </summary>
internal sealed class SignOfLife : IDisposable
{
    private const string BeatEnding = ".beat";
    private const string LockEnding = ".lock";
    private const string BootIdFile = "/proc/sys/kernel/random/boot_id";

    /// <summary>Containers on one kernel share its locks, whatever their host names.</summary>
    private static readonly string Machine = File.Exists(BootIdFile)
        ? File.ReadAllText(BootIdFile).Trim()
        : Environment.MachineName;

    private readonly IFileSystem files;
    private readonly HeartbeatTimes times;
    private readonly string beat;
    private readonly IDisposable? heldLock;
    private readonly TaskCompletionSource stopped = new();
    private readonly Thread beating;

    public SignOfLife(IFileSystem files, string work, HeartbeatTimes times)
    {
        this.files = files;
        this.times = times;
        beat = Path.Combine(work, UniqueName.New() + BeatEnding);
        files.Create(beat).Dispose();
        heldLock = TakeWorkingLock(LockBeside(beat));

        // Not on the thread pool, which a busy job may starve.
        beating = new Thread(Beat) { IsBackground = true, Name = "heartbeat" };
        beating.Start();
    }

    /// <summary>The file system's clock, to within a beat. The machines' own clocks may differ.</summary>
    private DateTime Now => files.WrittenAt(beat) ?? throw new IOException("this job's work folder is gone");

    /// <summary>Version 0.1 had a lock without a heartbeat, and one job to an output folder.</summary>
    public static bool IsOldLock(string path) =>
        path.EndsWith(LockEnding, StringComparison.Ordinal)
        && !Path.GetFileName(path).Contains('@', StringComparison.Ordinal);

    /// <summary>
    /// Whether the job has a live session, other than this one. Where locks do not tell, this waits for its next beat,
    /// or for the timeout.
    /// </summary>
    public bool IsAlive(string work)
    {
        string[] entries = [.. files.List(work).Except([beat, LockBeside(beat)])];
        if (entries.Any(path => path.EndsWith(LockEnding, StringComparison.Ordinal) && files.IsLocked(path)))
            return true;

        string[] doubtful =
        [
            .. entries.Where(path =>
                path.EndsWith(BeatEnding, StringComparison.Ordinal)
                && (heldLock is null || !entries.Contains(LockBeside(path)))
            ),
        ];
        var waited = Stopwatch.StartNew();
        DateTime? first = doubtful.Max(files.WrittenAt);
        for (
            DateTime? last = first;
            last is not null && Now - last < times.Timeout && waited.Elapsed < times.MaxWait;
            last = doubtful.Max(files.WrittenAt)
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

    private static string LockBeside(string beat) => $"{beat[..^BeatEnding.Length]}@{Machine}{LockEnding}";

    /// <summary>A job that cannot write its beat is taken for dead at worst, and is then fenced off.</summary>
    private static void TryTo(Action write)
    {
        try
        {
            write();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or InputException)
        {
            // The job's own writes meet the same fault, and report it.
        }
    }

    /// <summary>.NET ignores a failing flock, so the lock is tried a second time, which must fail.</summary>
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
