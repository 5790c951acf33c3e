using DtiCluster.Contracts;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Storage.Tests;

public sealed class FolderStoreTests : IDisposable
{
    private static readonly HeartbeatTimes Quick = new(TimeSpan.FromMilliseconds(20), TimeSpan.FromMinutes(1));

    private readonly TempFolder folder = new();

    private string Root => folder["out"];

    [Fact]
    public void Files_and_their_folders_are_flushed_before_the_record_appears()
    {
        var disk = new WatchedDisk(locks: true);
        FolderStore store = Store("job", disk);
        using IJobSession session = store.OpenSession();
        IAttempt attempt = Write(store, "a.txt");
        attempt.Flush();
        FileStamp[] stamps = [];
        attempt.Commit(["sub-01/a.txt"], "records/a.json", (_, moved) => stamps = [.. moved]);

        Assert.Equal(
            ["flush a.txt", "flush .record", "move a.txt", "flush sub-01", "flush out", "move a.json"],
            disk.Log
        );
        Assert.True(Assert.Single(stamps) is { Length: 1 } stamp && stamp.IsCurrent(disk, Root));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_live_job_keeps_its_scans_and_its_work_with_or_without_locks(bool locks)
    {
        FolderStore first = Store("first", new(locks));
        using IJobSession live = first.OpenSession();
        Assert.NotNull(live.TryLease(["sub-01", "sub-02"], out _));
        IAttempt attempt = Write(first, "a.txt");

        using IJobSession second = Store("second", new(locks)).OpenSession();
        Assert.Null(second.TryLease(["sub-03", "SUB-02"], out string taken));
        Assert.Equal("sub-02", taken);
        Assert.NotNull(second.TryLease(["sub-03"], out _));
        second.Finish();
        attempt.Commit(["a.txt"], "a.json", (_, _) => { });
        Assert.True(File.Exists(Path.Combine(Root, "a.txt")));
    }

    [Fact]
    public void A_lock_that_only_another_machine_sees_does_not_pass_for_a_dead_jobs()
    {
        using IJobSession elsewhere = Store("elsewhere", new(locks: false)).OpenSession();
        elsewhere.TryLease(["sub-01"], out _);
        string beat = Assert.Single(Directory.GetFiles(Root, "*.beat", SearchOption.AllDirectories));
        File.WriteAllText(Path.ChangeExtension(beat, null) + "@other.lock", "");

        using IJobSession here = Store("here", new(locks: true)).OpenSession();
        Assert.Null(here.TryLease(["sub-01"], out _));
    }

    [Fact]
    public void Without_locks_a_silent_job_is_taken_over_and_fenced_off()
    {
        var dying = new WatchedDisk(locks: false);
        FolderStore first = Store("first", dying);
        using IJobSession silent = first.OpenSession();
        silent.TryLease(["sub-01"], out _);
        IAttempt attempt = Write(first, "a.txt");
        dying.IsFrozen = true;

        var next = new FolderStore(new WatchedDisk(locks: false), Root, "next")
        {
            Times = Quick with { Timeout = TimeSpan.FromMilliseconds(300) },
        };
        using IJobSession successor = next.OpenSession();

        // A beat that was under way may pass for life once.
        Assert.NotNull(successor.TryLease(["sub-01"], out _) ?? successor.TryLease(["sub-01"], out _));
        dying.IsFrozen = false;
        Assert.Throws<StaleAttemptException>(() => attempt.Commit(["a.txt"], "a.json", (_, _) => { }));
        Assert.Throws<InputException>(() => first.Put("table.tsv", _ => { }));
        Assert.Empty(Directory.GetFiles(Root));
    }

    [Fact]
    public void A_job_of_the_first_release_holds_the_whole_folder_while_it_lives()
    {
        string oldLock = folder["out/.dticluster/work/old/0123.lock"];
        using IJobSession session = Store("new", new(locks: true)).OpenSession();
        using (LocalStorage.Instance.TryLock(oldLock))
            Assert.Null(session.TryLease(["sub-01"], out _));
        Assert.NotNull(session.TryLease(["sub-01"], out _));
        Assert.False(File.Exists(oldLock));
    }

    [Fact]
    public void Of_many_that_ask_at_once_exactly_one_gets_the_lease()
    {
        IJobSession[] sessions =
        [
            .. Enumerable.Range(0, 8).Select(job => Store($"{job}", new(locks: true)).OpenSession()),
        ];
        for (int round = 0; round < 10; round++)
        {
            var leases = new ILease?[sessions.Length];
            Thread[] threads =
            [
                .. sessions.Select(
                    (session, job) => new Thread(() => leases[job] = session.TryLease(["table"], out _))
                ),
            ];
            Array.ForEach(threads, thread => thread.Start());
            Array.ForEach(threads, thread => thread.Join());
            Assert.Single(leases.OfType<ILease>()).Release();
        }

        Array.ForEach(sessions, session => session.Finish());
        Assert.Empty(Directory.GetFiles(Root, "*", SearchOption.AllDirectories));
    }

    public void Dispose() => folder.Dispose();

    private static IAttempt Write(FolderStore store, string name)
    {
        IAttempt attempt = store.Attempt("item", store.Begin("item"));
        using Stream stream = attempt.Create(name);
        stream.WriteByte(1);
        return attempt;
    }

    private FolderStore Store(string job, WatchedDisk disk) => new(disk, Root, job) { Times = Quick };
}
