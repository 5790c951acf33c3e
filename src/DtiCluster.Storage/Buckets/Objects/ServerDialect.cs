namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>How a server wants its conditional requests, as found by <see cref="ServerProbe"/>.</summary>
/// <param name="QuotesETags">
/// HTTP requires quotes around the ETag in If-Match, but Ceph accepts it only without them.
/// </param>
/// <param name="HasConditionalCopies">
/// Whether a copy may carry a condition. Without one, a stale attempt is still fenced off by the deletion of its
/// objects.
/// </param>
internal sealed record ServerDialect(bool QuotesETags, bool HasConditionalCopies)
{
    public static ServerDialect Standard { get; } = new(QuotesETags: true, HasConditionalCopies: true);

    public Expected? ForUpload(Expected? expected) =>
        expected?.ETag is { } etag && !QuotesETags ? new(etag.Trim('"')) : expected;

    public Expected? ForCopy(Expected? expected) => HasConditionalCopies ? ForUpload(expected) : null;
}
