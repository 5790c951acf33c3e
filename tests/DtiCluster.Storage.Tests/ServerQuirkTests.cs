using DtiCluster.Contracts;
using DtiCluster.Storage.Buckets;
using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Tests;

/// <summary>The store adapts to a server that differs from Amazon S3, or refuses it at once with the cause.</summary>
[Collection(nameof(S3Fixture))]
public sealed class ServerQuirkTests(S3Fixture s3)
{
    private const int MinPartBytes = 5 << 20;

    private static readonly BucketSettings SmallParts = BucketLink.Quick with
    {
        PartBytes = MinPartBytes,
        CopyPartBytes = MinPartBytes,
    };

    private static readonly Dictionary<string, Func<ProxiedRequest, ProxyFault?>> Quirks = new()
    {
        ["quoted ETags get 412"] = ServerQuirks.RejectsQuotedETags,
        ["missing keys get 403"] = ServerQuirks.AllowsOnly("out/"),
        ["conditional copies get 501"] = ServerQuirks.LacksConditionalCopies,
        ["conditional copies get 412"] = request =>
            request.IsCopy && ServerQuirks.IsConditional(request) ? ServerQuirks.PreconditionFailed : null,
        ["If-Match always gets 412"] = request =>
            request.Headers.ContainsKey("If-Match") ? ServerQuirks.PreconditionFailed : null,
        ["quoted ETags get 412, and others are ignored"] = request =>
            request.Headers.Remove("If-Match", out string? etag) && etag.StartsWith('"')
                ? ServerQuirks.PreconditionFailed
                : null,
        ["conditions get 501"] = request => ServerQuirks.IsConditional(request) ? ServerQuirks.NotImplemented : null,
        ["copies get 501"] = request => request.IsCopy ? ServerQuirks.NotImplemented : null,
        ["multipart uploads get 501"] = request => request.Method == "POST" ? ServerQuirks.NotImplemented : null,
        ["deletions get 403"] = request => request.Method == "DELETE" ? ServerQuirks.AccessDenied : null,
    };

    private readonly Lazy<string> bucket = new(() => s3.NewBucket());

    private string Root => $"s3://{bucket.Value}/out";

    /// <summary>The attempts run on a second node, which has no session and so must find the dialect by itself.</summary>
    [SkippableTheory]
    [InlineData("quoted ETags get 412")]
    [InlineData("missing keys get 403")]
    [InlineData("conditional copies get 501")]
    [InlineData("conditional copies get 412")]
    public void Results_are_committed_and_stale_attempts_are_fenced_off(string quirk)
    {
        using BucketLink first = Link(Quirks[quirk]);
        using BucketLink second = Link(Quirks[quirk]);
        Assert.Equal(EntryKind.Missing, first.Storage.Describe(Root).Kind);
        using IJobSession session = Store(first).OpenSession();
        Assert.NotNull(session.TryLease(["sub-01"], out _));

        Commit(Attempt(second, [1]));
        IAttempt stale = Attempt(second, [2]);
        Commit(Attempt(second, [3]));

        Assert.False(stale.IsLatest);
        Assert.Throws<StaleAttemptException>(() => Commit(stale));
        session.Finish();
        Assert.Equal([3], s3.Get($"{bucket.Value}/out/a"));
        Assert.Equal(["out/.dticluster/leases.json", "out/a", "out/record"], s3.Keys(bucket.Value));
        Assert.Equal(EntryKind.Folder, first.Storage.Describe(Root).Kind);
    }

    [SkippableTheory]
    [InlineData("If-Match always gets 412", "refuses If-Match with an object's current ETag")]
    [InlineData("quoted ETags get 412, and others are ignored", "ignores conditional writes")]
    [InlineData("conditions get 501", "does not implement conditional writes")]
    [InlineData("copies get 501", "does not implement copies")]
    [InlineData("multipart uploads get 501", "does not implement multipart uploads")]
    [InlineData("deletions get 403", "access is denied")]
    public void An_unsuitable_server_is_refused_before_any_work(string quirk, string cause)
    {
        using BucketLink link = Link(Quirks[quirk]);

        Assert.Contains(cause, Assert.Throws<InputException>(Store(link).OpenSession).Message);
    }

    [SkippableFact]
    public void A_conditional_write_that_is_refused_without_a_reason_is_not_retried_for_ever()
    {
        static bool WritesLeases(ProxiedRequest request) =>
            request.Method == "PUT" && request.Target.EndsWith("leases.json", StringComparison.Ordinal);
        using BucketLink link = Link(request => WritesLeases(request) ? ServerQuirks.PreconditionFailed : null);
        using IJobSession session = Store(link).OpenSession();

        Assert.Contains("keeps refusing", Assert.Throws<InputException>(() => session.TryLease(["a"], out _)).Message);
        Assert.InRange(link.Proxy.Log.Count(WritesLeases), 2, 10);
    }

    [SkippableFact]
    public void A_large_result_is_committed_where_completions_take_no_condition()
    {
        using BucketLink link = Link(ServerQuirks.LacksConditionalCopies);
        using IJobSession session = Store(link).OpenSession();

        Commit(Attempt(link, new byte[MinPartBytes + 1]));

        Assert.Equal(MinPartBytes + 1, link.Storage.Describe($"{Root}/a").Length);
    }

    /// <summary>Amazon never completes an upload to whose completion it has once answered 409.</summary>
    [SkippableTheory]
    [InlineData("/out/a?", 1)]
    [InlineData("/work/job/", 1)]
    [InlineData("/out/a?", int.MaxValue)]
    public void A_multipart_upload_starts_again_after_a_conflict(string target, int conflicts)
    {
        using BucketLink link = Link(_ => null);
        using IJobSession session = Store(link).OpenSession();
        List<string> refused = [];
        link.Proxy.Rule = request =>
        {
            bool isCompletion = request.Method == "POST" && request.Target.Contains("uploadId=");
            if (!isCompletion || !request.Target.Contains(target))
                return null;
            if (refused.Count >= conflicts && !refused.Contains(request.Target))
                return null;
            refused.Add(request.Target);
            return new ProxyFault.Refuse(409, "ConditionalRequestConflict");
        };

        Exception? fault = Record.Exception(() =>
            Store(link).Put("a", stream => stream.Write(new byte[MinPartBytes + 1]))
        );

        Assert.Equal(conflicts == 1 ? null : typeof(UploadConflictException), fault?.GetType());
        Assert.Equal(conflicts == 1 ? MinPartBytes + 1 : 0, link.Storage.Describe($"{Root}/a").Length);
        Assert.Distinct(refused);
        Assert.InRange(refused.Count, 1, 4);
        Assert.Empty(s3.Keys(bucket.Value, "uploads"));
    }

    private static void Commit(IAttempt attempt) => attempt.Commit(["a"], "record", (stream, _) => stream.WriteByte(0));

    private BucketLink Link(Func<ProxiedRequest, ProxyFault?> rule) => new(s3, SmallParts) { Proxy = { Rule = rule } };

    private BucketStore Store(BucketLink link) => new(link.Objects, Root, "job");

    private IAttempt Attempt(BucketLink link, byte[] content)
    {
        BucketStore store = Store(link);
        IAttempt attempt = store.Attempt("item", store.Begin("item"));
        using Stream stream = attempt.Create("a");
        stream.Write(content);
        return attempt;
    }
}
