using System.Text;
using DtiCluster.Contracts;

namespace DtiCluster.Storage.Tests;

/// <summary>The guarantees of every result store. The tests of each kind of store derive from this class.</summary>
public abstract class ResultStoreTests
{
    private protected static readonly HeartbeatTimes Quick = new(
        TimeSpan.FromMilliseconds(100),
        TimeSpan.FromMinutes(1)
    );

    private protected abstract IStorage Storage { get; }

    protected abstract string Root { get; }

    /// <summary>The bookkeeping files that remain in an output folder when all jobs have finished.</summary>
    protected virtual string[] Kept => [];

    protected virtual int LeaseRounds => 10;

    [SkippableFact]
    public void Files_appear_with_their_commit_and_match_their_stamps()
    {
        IResultStore store = Store("job");
        using IJobSession session = store.OpenSession();
        session.TryLease(["sub-01"], out _);
        IAttempt attempt = Write(store, "a.txt");
        Assert.Equal(EntryKind.Missing, Storage.Describe($"{Root}/sub-01").Kind);

        FileStamp[] stamps = [];
        attempt.Commit(["sub-01/a.txt"], "records/a.json", (_, moved) => stamps = [.. moved]);
        Assert.Equal("new", Text("sub-01/a.txt"));
        Assert.True(Assert.Single(stamps) is { Length: 3 } stamp && stamp.IsUntouched(Storage, Root));

        store.Put("sub-01/a.txt", stream => stream.Write("other"u8));
        Assert.False(stamps[0].IsUntouched(Storage, Root));
        session.Finish();
        Assert.Equal([.. Kept, "records/a.json", "sub-01/a.txt"], Files());
    }

    [SkippableFact]
    public void A_later_attempt_fences_off_an_earlier_one()
    {
        IResultStore store = Store("job");
        using IJobSession session = store.OpenSession();
        IAttempt earlier = Write(store, "a.txt", "old");
        IAttempt later = Write(store, "a.txt");
        Assert.Equal((false, true), (earlier.IsLatest, later.IsLatest));
        Commit(later, "a.txt");
        Assert.Throws<StaleAttemptException>(() => Commit(earlier, "a.txt"));
        Assert.Equal("new", Text("a.txt"));
    }

    [SkippableFact]
    public void A_live_job_keeps_its_scans_and_its_work()
    {
        IResultStore first = Store("first");
        using IJobSession live = first.OpenSession();
        Assert.NotNull(live.TryLease(["sub-01", "sub-02"], out _));
        IAttempt attempt = Write(first, "a.txt");

        using IJobSession second = Store("second").OpenSession();
        Assert.Null(second.TryLease(["sub-03", "SUB-02"], out string taken));
        Assert.Equal("sub-02", taken);
        Assert.NotNull(second.TryLease(["sub-03"], out _));
        second.Finish();
        Commit(attempt, "a.txt");
        Assert.Equal("new", Text("a.txt"));
    }

    [SkippableFact]
    public void A_silent_job_is_taken_over_and_fenced_off()
    {
        IResultStore first = Freezable("first", out Action<bool> freeze);
        using IJobSession silent = first.OpenSession();
        silent.TryLease(["sub-01"], out _);
        IAttempt attempt = Write(first, "a.txt");
        freeze(true);

        using IJobSession successor = Store("next", Quick with { Timeout = TimeSpan.FromMilliseconds(300) })
            .OpenSession();

        // A heartbeat that was already in flight can make the job look alive once.
        ILease? lease = successor.TryLease(["sub-01"], out _) ?? successor.TryLease(["sub-01"], out _);
        freeze(false);
        Assert.NotNull(lease);
        Assert.Throws<StaleAttemptException>(() => Commit(attempt, "a.txt"));
        Assert.Throws<InputException>(() => first.Put("table.tsv", _ => { }));
        Assert.Throws<InputException>(() => first.Begin("item"));
        Assert.Throws<InputException>(() => first.Delete("table.tsv"));
        Assert.Equal([$"{Root}/{IResultStore.Hidden}"], Storage.List(Root));
    }

    [SkippableFact]
    public void A_job_that_has_moved_to_another_node_keeps_its_work()
    {
        using IJobSession old = Store("job").OpenSession();
        old.TryLease(["sub-01"], out _);
        IResultStore moved = Store("job");
        using IJobSession current = moved.OpenSession();
        Assert.NotNull(current.TryLease(["sub-01"], out _));
        IAttempt attempt = Write(moved, "a.txt");
        old.Finish();
        Commit(attempt, "a.txt");
        Assert.Equal("new", Text("a.txt"));
    }

    [SkippableFact]
    public void Exactly_one_of_many_concurrent_requests_gets_the_lease()
    {
        HeartbeatTimes times = Quick with { Interval = 3 * Quick.Interval };
        IJobSession[] sessions = [.. Enumerable.Range(0, 8).Select(job => Store($"{job}", times).OpenSession())];
        for (int round = 0; round < LeaseRounds; round++)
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
        Assert.Equal(Kept, Files());
    }

    private protected static IAttempt Write(IResultStore store, string name, string text = "new")
    {
        IAttempt attempt = store.Attempt("item", store.Begin("item"));
        using (Stream stream = attempt.Create(name))
            stream.Write(Encoding.UTF8.GetBytes(text));
        return attempt;
    }

    private protected static void Commit(IAttempt attempt, params string[] paths) =>
        attempt.Commit(paths, "record.json", (_, _) => { });

    private protected abstract IResultStore Store(string job, HeartbeatTimes? times = null);

    /// <param name="freeze">Stops or resumes the job's heartbeat, as if its process were suspended.</param>
    private protected abstract IResultStore Freezable(string job, out Action<bool> freeze);

    protected string Text(string path)
    {
        using var reader = new StreamReader(Storage.OpenRead($"{Root}/{path}"));
        return reader.ReadToEnd();
    }

    protected string[] Files() => [.. Below(Root).Select(path => path[(Root.Length + 1)..])];

    private IEnumerable<string> Below(string path) =>
        Storage.Describe(path).Kind == EntryKind.File ? [path] : Storage.List(path).SelectMany(Below);
}
