using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Storage.Tests;

public abstract class FolderStoreTests(bool hasLocks) : ResultStoreTests, IDisposable
{
    private readonly TempFolder folder = new();

    private protected override IStorage Storage => LocalStorage.Instance;

    protected override string Root => folder["out"];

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
            ["flush a.txt", "move a.txt", "flush sub-01", "flush out", "flush .record", "move a.json"],
            disk.Log
        );
        Assert.True(Assert.Single(stamps) is { Length: 3 } stamp && stamp.IsUntouched(disk, Root));
    }

    [Fact]
    public void A_node_local_lock_of_another_machine_does_not_mark_its_job_as_dead()
    {
        using IJobSession elsewhere = Store("elsewhere", new WatchedDisk(locks: false)).OpenSession();
        elsewhere.TryLease(["sub-01"], out _);
        string beat = Assert.Single(Directory.GetFiles(Root, "*.beat", SearchOption.AllDirectories));
        File.WriteAllText(Path.ChangeExtension(beat, null) + "@other.lock", "");

        using IJobSession here = Store("here", new WatchedDisk(locks: true)).OpenSession();
        Assert.Null(here.TryLease(["sub-01"], out _));
    }

    [Fact]
    public void A_job_of_the_first_release_holds_the_whole_folder_while_it_lives()
    {
        string oldLock = folder["out/.dticluster/work/old/0123.lock"];
        using IJobSession session = Store("new", new WatchedDisk(locks: true)).OpenSession();
        using (LocalStorage.Instance.TryLock(oldLock))
            Assert.Null(session.TryLease(["sub-01"], out _));
        Assert.NotNull(session.TryLease(["sub-01"], out _));
        Assert.False(File.Exists(oldLock));
    }

    public void Dispose()
    {
        folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected override IResultStore Store(string job, HeartbeatTimes? times = null) =>
        new FolderStore(new WatchedDisk(hasLocks), Root, job) { Times = times ?? Quick };

    private protected override IResultStore Freezable(string job, out Action<bool> freeze)
    {
        var dying = new WatchedDisk(locks: false);
        freeze = isFrozen => dying.IsFrozen = isFrozen;
        return Store(job, dying);
    }

    private FolderStore Store(string job, WatchedDisk disk) => new(disk, Root, job) { Times = Quick };

    public sealed class WithLocks() : FolderStoreTests(hasLocks: true);

    public sealed class WithoutLocks() : FolderStoreTests(hasLocks: false)
    {
        protected override int LeaseRounds => 1;
    }
}
