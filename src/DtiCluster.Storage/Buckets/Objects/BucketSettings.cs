namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>The sizes and timeouts of requests.</summary>
internal sealed record BucketSettings
{
    public static BucketSettings Default { get; } = new();

    /// <summary>Settings that give up on any server after the short first-contact time.</summary>
    public static BucketSettings Prompt { get; } = Default with { RetryTime = Default.FirstContact };

    /// <summary>Settings that allow the full retry time even to a server that has never answered.</summary>
    public static BucketSettings Patient { get; } = Default with { FirstContact = Default.RetryTime };

    /// <summary>
    /// The size of an upload's parts, and the maximum read-ahead. S3 accepts up to 10,000 parts of at least 5 MiB.
    /// </summary>
    public int PartBytes { get; init; } = 8 << 20;

    /// <summary>The part size for copying larger objects. S3 copies at most 5 GB in one request.</summary>
    public long CopyPartBytes { get; init; } = 1 << 30;

    public int KeysPerPage { get; init; } = 1000;

    /// <summary>The timeout of a request without a payload. It doubles after each stall.</summary>
    public TimeSpan Stall { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>The maximum delay before the first retry. It doubles with each retry.</summary>
    public TimeSpan FirstRetryDelay { get; init; } = TimeSpan.FromMilliseconds(200);

    /// <summary>How long a failing request is retried.</summary>
    public TimeSpan RetryTime { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>The retry time for a server that has not answered yet, or not since the last outage.</summary>
    public TimeSpan FirstContact { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>How long a conditional write is retried while other jobs keep changing the object first.</summary>
    public TimeSpan ContentionTime { get; init; } = TimeSpan.FromMinutes(10);
}
