using System.Collections.Concurrent;
using Amazon;
using Amazon.Runtime;
using Amazon.S3;

namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>The SDK's clients, one for each region in which a bucket has been found.</summary>
/// <param name="configure">Creates the configuration from which every client starts.</param>
internal sealed class S3Clients(AWSCredentials keys, Func<AmazonS3Config> configure)
{
    private const string DefaultRegion = "us-east-1";

    private readonly ConcurrentDictionary<string, string> regions = new();
    private readonly ConcurrentDictionary<string, AmazonS3Client> clients = new();

    public bool HasKeys => keys is not AnonymousAWSCredentials;

    /// <summary>The server's name for messages, without any password in its URL.</summary>
    public string Server =>
        Uri.TryCreate(configure().ServiceURL, UriKind.Absolute, out Uri? server) ? server.Authority : "Amazon S3";

    /// <summary>
    /// Creates clients with the server, region and credentials from the SDK's environment variables and files.
    /// </summary>
    public static S3Clients FromEnvironment() => new(Credentials.Find(Configure()), Configure);

    public IAmazonS3 For(string bucket) => clients.GetOrAdd(regions.GetValueOrDefault(bucket, ""), Create);

    /// <summary>
    /// Checks whether an error says that the bucket is in another region, and if so sends later requests there.
    /// </summary>
    /// <param name="used">The client that received the error.</param>
    public bool Follow(string bucket, IAmazonS3 used, AmazonServiceException refusal)
    {
        if (
            refusal.InnerException is not Amazon.Runtime.Internal.HttpErrorResponseException { Response: var response }
            || response.GetHeaderValue("x-amz-bucket-region") is not { Length: > 0 } region
            || !region.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '-')
            || region == used.Config.AuthenticationRegion
        )
            return false;
        regions[bucket] = region;
        return true;
    }

    private static AmazonS3Config Configure()
    {
        try
        {
            var config = new AmazonS3Config();

            // Unless it is set explicitly, the SDK discards AWS_ENDPOINT_URL once it reads AWS_REGION, and contacts
            // Amazon.
            if (config.ServiceURL is { Length: > 0 } server)
                config.ServiceURL = server;
            return config;
        }
        catch (Exception fault) when (fault is AmazonClientException or ArgumentException or FormatException)
        {
            throw new InputException(
                "AWS_ENDPOINT_URL",
                "this or another setting of the AWS SDK is not valid",
                "Write a server like https://s3.example.org, and check ~/.aws/config."
            );
        }
    }

    /// <param name="region">The region, or an empty string for the one that the user has configured.</param>
    private AmazonS3Client Create(string region)
    {
        AmazonS3Config config = configure();
        bool isAmazon = string.IsNullOrEmpty(config.ServiceURL);
        if (region.Length == 0)
            region = FallbackRegionFactory.GetRegionEndpoint(includeInstanceMetadata: false)?.SystemName
                ?? DefaultRegion;
        if (isAmazon)
            config.RegionEndpoint = RegionEndpoint.GetBySystemName(region);

        // Other servers seldom have a host name for each bucket.
        config.ForcePathStyle = !isAmazon;

        // Many lack Amazon's newer checksums, and the signature covers an upload's SHA-256 anyway.
        config.RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED;
        config.ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED;
        config.AuthenticationRegion = region;
        return new(keys, config);
    }
}
