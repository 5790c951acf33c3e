using Amazon.Runtime;
using DtiCluster.Storage.Buckets;
using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Tests;

[CollectionDefinition(nameof(S3Fixture))]
public sealed class SharedS3Server : ICollectionFixture<S3Fixture>;

/// <summary>
/// One node's connection to the S3 server, through its own proxy. The SDK's retries are off, so that ours are tested.
/// </summary>
internal sealed class BucketLink : IDisposable
{
    public static readonly BucketSettings Quick = new() { FirstRetryDelay = TimeSpan.FromMilliseconds(1) };

    /// <summary>Settings that give up after the first failure.</summary>
    public static readonly BucketSettings Impatient = Quick with { RetryTime = default, FirstContact = default };

    static BucketLink() => Environment.SetEnvironmentVariable("AWS_EC2_METADATA_DISABLED", "true");

    public BucketLink(S3Fixture s3, BucketSettings? settings = null)
    {
        Proxy = new(s3.Port);
        var clients = new S3Clients(new BasicAWSCredentials(S3Signature.KeyId, S3Signature.Secret), () =>
            new() { ServiceURL = Proxy.Url, MaxErrorRetry = 0 }
        );
        Objects = new(clients, settings ?? Quick);
        Storage = new(Objects);
    }

    public FaultyProxy Proxy { get; }

    public ObjectClient Objects { get; }

    public BucketStorage Storage { get; }

    public void Dispose() => Proxy.Dispose();
}
