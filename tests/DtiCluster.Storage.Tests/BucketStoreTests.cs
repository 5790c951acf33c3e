using System.Collections.Concurrent;
using System.Text;
using DtiCluster.Contracts;
using DtiCluster.Storage.Buckets;
using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Tests;

[Collection(nameof(S3Fixture))]
public sealed class BucketStoreTests(S3Fixture s3) : ResultStoreTests, IDisposable
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(1);

    private readonly Lazy<string> bucket = new(() => s3.NewBucket());
    private readonly List<BucketLink> links = [];
    private IStorage? storage;

    private protected override IStorage Storage => storage ??= Link().Storage;

    protected override string Root => $"s3://{bucket.Value}/out";

    protected override string[] Kept => [".dticluster/leases.json"];

    protected override int LeaseRounds => 2;

    [SkippableTheory]
    [InlineData("job")]
    [InlineData("next")]
    public void An_interrupted_commit_is_completed_by_the_job_that_finds_it(string finder)
    {
        InterruptCommit();
        Assert.Equal(("new", "old"), (Text("a.txt"), Text("b.txt")));
        Assert.DoesNotContain("record.json", Files());

        IResultStore store = Store(finder);
        using IJobSession session = store.OpenSession();
        Assert.NotNull(session.TryLease(["sub-01"], out _));
        store.Begin("item");
        Assert.Equal("new", Text("b.txt"));
        Assert.Equal($"{VersionOf("a.txt")} {VersionOf("b.txt")}", Text("record.json"));
        session.Finish();
        Assert.Equal([.. Kept, "a.txt", "b.txt", "record.json"], Files());
    }

    [SkippableFact]
    public void An_interrupted_commit_replaces_nothing_newer_and_gets_no_record()
    {
        InterruptCommit();
        s3.Put($"{bucket.Value}/out/b.txt", "newer"u8.ToArray());
        using IJobSession session = Store("next").OpenSession();
        Assert.NotNull(session.TryLease(["sub-01"], out _));
        Assert.Equal("newer", Text("b.txt"));
        Assert.DoesNotContain("record.json", Files());
    }

    /// <summary>The commit is delayed at the write that would make it the winner, or at its first copy.</summary>
    [SkippableTheory]
    [InlineData("/.state")]
    [InlineData("/out/a.txt")]
    public async Task A_delayed_stale_commit_publishes_nothing(string heldAt)
    {
        BucketLink slow = Link();
        BucketStore first = Store("job", slow);
        using IJobSession session = first.OpenSession();
        IAttempt attempt = Write(first, "a.txt", "old");
        TaskCompletionSource held = new(TaskCreationOptions.RunContinuationsAsynchronously);
        TaskCompletionSource released = new();
        slow.Proxy.Rule = request =>
        {
            if (request.Method == "PUT" && request.Target.EndsWith(heldAt, StringComparison.Ordinal))
            {
                held.TrySetResult();
                released.Task.Wait(MaxWait);
            }
            return null;
        };
        Task late = Task.Run(() => Commit(attempt, "a.txt"));
        await held.Task.WaitAsync(MaxWait);

        Commit(Write(Store("job"), "a.txt"), "a.txt");
        string record = VersionOf("record.json");
        released.SetResult();
        await Assert.ThrowsAsync<StaleAttemptException>(() => late);
        Assert.Equal(("new", record), (Text("a.txt"), VersionOf("record.json")));
    }

    /// <summary>Moto ignores these conditions, so the test inspects the requests.</summary>
    [SkippableFact]
    public void Each_copy_is_conditional_on_what_was_there_and_the_record_is_last()
    {
        s3.Put($"{bucket.Value}/out/a.txt", [1]);
        BucketLink link = Link();
        string before = link.Objects.Head($"{Root}/a.txt")!.ETag;
        BucketStore store = Store("job", link);
        using IJobSession session = store.OpenSession();
        link.Proxy.Log.Clear();
        Commit(Write(store, "a.txt"), "a.txt");
        ProxiedRequest[] copies = [.. link.Proxy.Log.Where(request => request.IsCopy)];
        Assert.Equal(["a.txt", "record.json"], copies.Select(copy => Path.GetFileName(copy.Target)));
        Assert.Equal((before, "*"), (copies[0].Headers["If-Match"], copies[1].Headers["If-None-Match"]));
    }

    [SkippableFact]
    public void A_write_whose_answer_is_lost_counts_once()
    {
        BucketLink link = Link();
        ConcurrentDictionary<string, bool> seen = [];
        link.Proxy.Rule = request =>
            request.Method == "PUT"
            && seen.TryAdd(request.Headers.GetValueOrDefault(ObjectClient.VersionHeader, request.Target), true)
                ? new ProxyFault.LoseAnswer()
                : null;
        BucketStore store = Store("job", link);
        using IJobSession session = store.OpenSession();
        session.TryLease(["sub-01"], out _)!.Release();
        Commit(Write(store, "a.txt"), "a.txt");
        Assert.Equal("new", Text("a.txt"));
        using IJobSession other = Store("other").OpenSession();
        Assert.NotNull(other.TryLease(["sub-01"], out _));
    }

    [SkippableFact]
    public void A_stale_worker_deletes_its_uploads()
    {
        IResultStore store = Store("job");
        using IJobSession session = store.OpenSession();
        IAttempt attempt = Write(store, "a.txt");
        session.Finish();
        attempt.Create("b.txt").Dispose();
        Assert.Throws<StaleAttemptException>(attempt.Flush);
        Assert.Empty(Files());
    }

    [SkippableTheory]
    [InlineData("If-Match")]
    [InlineData("If-None-Match")]
    public void A_server_that_ignores_a_condition_is_refused(string condition)
    {
        BucketLink link = Link();
        link.Proxy.Rule = request =>
        {
            request.Headers.Remove(condition);
            return null;
        };
        Assert.Contains(
            "ignores conditional writes",
            Assert.Throws<InputException>(Store("job", link).OpenSession).Message
        );
        Assert.Empty(Files());
    }

    /// <summary>A sample of format 1, of a job that died after it had won.</summary>
    [SkippableTheory]
    [InlineData(1, "record.json", null)]
    [InlineData(1, "../record.json", "outside it")]
    [InlineData(2, "record.json", "a newer DtiCluster")]
    public void Stored_state_is_validated(int format, string path, string? refusal)
    {
        void Put(string key, string text) =>
            s3.Put($"{bucket.Value}/out/.dticluster/{key}", Encoding.UTF8.GetBytes(text));

        Put("leases.json", """{"Format":1,"Leases":[{"Id":"1","JobId":"dead","Names":["sub-01"]}]}""");
        Put("work/dead/attempts/item/1/.record", "{}");
        Put(
            "work/dead/attempts/item/1/.state",
            $$"""
            {"Format":{{format}},"Phase":"Won","Copies":[
              {"Name":".record","Source":{"Length":2,"ETag":"e","Version":"v"},"Path":"{{path}}","Replaces":null}]}
            """
        );
        using IJobSession session = Store("next").OpenSession();
        Exception? fault = Record.Exception(() => session.TryLease(["sub-01"], out _));
        Assert.Contains(refusal ?? "{}", fault is null ? Text(path) : Assert.IsType<InputException>(fault).Message);
    }

    public void Dispose() => links.ForEach(link => link.Dispose());

    private protected override IResultStore Store(string job, HeartbeatTimes? times = null) =>
        new BucketStore(Link().Objects, Root, job) { Times = times ?? Quick };

    private protected override IResultStore Freezable(string job, out Action<bool> freeze)
    {
        BucketLink link = Link();
        freeze = isFrozen => link.Proxy.Rule = _ => isFrozen ? ProxyFault.Throttle : null;
        return Store(job, link);
    }

    private BucketStore Store(string job, BucketLink link) => new(link.Objects, Root, job) { Times = Quick };

    private BucketLink Link(BucketSettings? settings = null)
    {
        links.Add(new(s3, settings));
        return links[^1];
    }

    private string VersionOf(string path) => Storage.Describe($"{Root}/{path}").Version;

    /// <summary>
    /// Interrupts a commit of two files after the first has been copied, and ends the job without finishing it.
    /// </summary>
    private void InterruptCommit()
    {
        s3.Put($"{bucket.Value}/out/b.txt", "old"u8.ToArray());
        BucketLink link = Link(BucketLink.Impatient);
        BucketStore store = Store("job", link);
        using IJobSession session = store.OpenSession();
        session.TryLease(["sub-01"], out _);
        IAttempt attempt = Write(store, "a.txt");
        using (Stream stream = attempt.Create("b.txt"))
            stream.Write("new"u8);
        link.Proxy.Rule = request =>
            request.IsCopy && request.Target.EndsWith("b.txt", StringComparison.Ordinal) ? ProxyFault.Throttle : null;
        Assert.Throws<OutageException>(() =>
            attempt.Commit(["a.txt", "b.txt"], "record.json", (stream, stamps) =>
                stream.Write(Encoding.UTF8.GetBytes(string.Join(' ', stamps.Select(stamp => stamp.Version))))
            )
        );
    }
}
