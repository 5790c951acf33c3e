using System.Diagnostics;
using System.Net;
using System.Security.Authentication;
using System.Xml;
using Amazon.Runtime;
using Amazon.S3;
using DtiCluster.Contracts;

namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>One request for the object with the given key.</summary>
internal delegate Task<T> Request<T>(IAmazonS3 client, string bucket, string key, CancellationToken stalled);

/// <summary>
/// Sends requests, and retries them through throttling, stalls and broken connections. The SDK's own retries end within
/// seconds, and cover neither stalls nor truncated bodies. No SDK exception escapes, and of a server's message only the
/// error code is kept, since the text may contain a credential.
/// </summary>
internal sealed class Requests(S3Clients clients, BucketSettings settings)
{
    private const double MinBytesPerSecond = 256 << 10;
    private const int MaxDoublings = 5;
    private const int MaxRedirects = 2;

    private volatile bool isAnswering;

    /// <summary>
    /// Throws <see cref="FileNotFoundException"/> for 404, <see cref="ConditionException"/> for 412,
    /// <see cref="UnsupportedRequestException"/> for 501, an <see cref="InputException"/> for any other refusal, and an
    /// <see cref="OutageException"/> when the time for retries is up.
    /// </summary>
    /// <param name="bytes">The payload size, which extends the timeout.</param>
    /// <param name="completesUpload">
    /// If so, a conflict is an <see cref="UploadConflictException"/>, and is not retried.
    /// </param>
    public T Send<T>(string address, Request<T> request, long bytes = 0, bool completesUpload = false)
    {
        (string bucket, string key) = StoragePath.Split(address);
        TimeSpan allowed = settings.Stall + TimeSpan.FromSeconds(bytes / MinBytesPerSecond);
        var clock = Stopwatch.StartNew();
        for (int tries = 0, redirects = 0; ; tries++)
        {
            IAmazonS3 client = clients.For(bucket);
            string problem;
            using var stalled = new CancellationTokenSource(allowed);
            try
            {
                T answer = request(client, bucket, key, stalled.Token).GetAwaiter().GetResult();
                isAnswering = true;
                return answer;
            }
            catch (AmazonS3Exception refusal) when (refusal.StatusCode != 0)
            {
                if (redirects < MaxRedirects && clients.Follow(bucket, client, refusal))
                {
                    redirects++;
                    continue;
                }

                isAnswering = true;
                if (completesUpload && refusal.StatusCode == HttpStatusCode.Conflict)
                    throw new UploadConflictException(address);
                problem = IsTransient(refusal) ? $"answers {Code(refusal)}" : throw Explain(address, bucket, refusal);
            }
            catch (Exception) when (stalled.IsCancellationRequested)
            {
                problem = "does not answer in time";
                allowed *= 2;
            }
            catch (Exception fault) when (ConnectionProblem(fault) is { } cause)
            {
                problem = cause;
            }
            catch (Exception fault)
                when (fault is AmazonClientException or AmazonServiceException or ProcessAWSCredentialException)
            {
                throw new InputException(
                    address,
                    "the AWS SDK could not get or renew its keys, or make the request",
                    "Check that `aws s3 ls` works here; if your session has expired, run `aws login` or `aws sso login` again."
                );
            }

            if (clock.Elapsed >= (isAnswering ? settings.RetryTime : settings.FirstContact))
            {
                isAnswering = false;
                throw new OutageException(
                    $"{address}: {clients.Server} {problem}. Check the network and AWS_ENDPOINT_URL, and run the same command again to resume."
                );
            }

            Thread.Sleep(settings.FirstRetryDelay * (1 << Math.Min(tries, MaxDoublings)) * Random.Shared.NextDouble());
        }
    }

    /// <summary>
    /// Whether a retry may succeed. An error during a copy has status 200, and concurrent conditional writes get 409.
    /// </summary>
    private static bool IsTransient(AmazonS3Exception refusal) =>
        (int)refusal.StatusCode is 200 or 408 or 429 or (>= 500 and not 501)
        || refusal.ErrorCode is "RequestTimeout" or "SlowDown" or "ConditionalRequestConflict" or "OperationAborted";

    private static string? ConnectionProblem(Exception fault) =>
        fault switch
        {
            { InnerException: AuthenticationException } => "has no certificate that this machine trusts",
            HttpRequestException { HttpRequestError: HttpRequestError.NameResolutionError } => "is an unknown host",
            HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError } => "cannot be reached",
            HttpRequestException or IOException or TimeoutException or WebException =>
                "closes the connection unexpectedly",
            AmazonUnmarshallingException or XmlException => "does not answer as an S3 server does",
            { InnerException: { } inner } => ConnectionProblem(inner),
            _ => null,
        };

    private static string Code(AmazonS3Exception refusal) =>
        refusal.ErrorCode is { Length: > 0 } code && code.All(char.IsAsciiLetterOrDigit)
            ? $"{(int)refusal.StatusCode} {code}"
            : $"{(int)refusal.StatusCode}";

    private Exception Explain(string address, string bucket, AmazonS3Exception refusal) =>
        refusal switch
        {
            { ErrorCode: "NoSuchBucket" } => new InputException(
                address,
                $"{clients.Server} has no bucket named {bucket}",
                "Check the name and AWS_ENDPOINT_URL, or create the bucket."
            ),
            { StatusCode: HttpStatusCode.NotFound } => new FileNotFoundException($"{address} does not exist."),
            { StatusCode: HttpStatusCode.PreconditionFailed or HttpStatusCode.RequestedRangeNotSatisfiable } =>
                new ConditionException(address),
            { StatusCode: HttpStatusCode.NotImplemented } or { ErrorCode: "NotImplemented" } =>
                new UnsupportedRequestException(address),
            { ErrorCode: "InvalidObjectState" } => new InputException(address, "it is archived", "Restore it first."),
            { ErrorCode: "RequestTimeTooSkewed" } => new InputException(
                address,
                $"this machine's clock differs too much from that of {clients.Server}",
                "Synchronise the clock."
            ),
            { StatusCode: HttpStatusCode.Forbidden or HttpStatusCode.Unauthorized } or { ErrorCode: "ExpiredToken" } =>
                new InputException(
                    address,
                    $"access is denied ({Code(refusal)})",
                    clients.HasKeys
                        ? "Check that the keys are current, and that they may list and read there, and for results write and delete."
                        : "No keys were found. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE."
                ),
            _ => new InputException(
                address,
                $"{clients.Server} refuses the request ({Code(refusal)})",
                "Check the address, AWS_REGION and AWS_ENDPOINT_URL."
            ),
        };
}
