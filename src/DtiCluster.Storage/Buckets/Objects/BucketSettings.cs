namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>How requests are sized and timed.</summary>
internal sealed record BucketSettings
{
    public static BucketSettings Usual { get; } = new();

    /// <summary>It allows no server longer than one that has not answered yet.</summary>
    public static BucketSettings Prompt { get; } = Usual with { RetryTime = Usual.FirstContact };

    /// <summary>It allows a server that has not answered yet as long as any other.</summary>
    public static BucketSettings Patient { get; } = Usual with { FirstContact = Usual.RetryTime };

    /// <summary>Of an upload, and the most that one request reads ahead. S3 takes 10,000 parts of 5 MiB or more.
    /// </summary>
    public int PartBytes { get; init; } = 8 << 20;

    /// <summary>A larger object is copied in parts of this size. S3 copies at most 5 GB at once.</summary>
    public long CopyPartBytes { get; init; } = 1 << 30;

    public int KeysPerPage { get; init; } = 1000;

    /// <summary>A request without data counts as stalled after so long. Each stall doubles it.</summary>
    public TimeSpan Stall { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>The longest pause before the first retry. It doubles too.</summary>
    public TimeSpan FirstPause { get; init; } = TimeSpan.FromMilliseconds(200);

    /// <summary>For how long a request is tried again.</summary>
    public TimeSpan RetryTime { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>The same for a server that has not answered yet, or not since it was last given up.</summary>
    public TimeSpan FirstContact { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>How long a conditional write is retried while other jobs keep changing the object first.</summary>
    public TimeSpan ContentionTime { get; init; } = TimeSpan.FromMinutes(10);
}
