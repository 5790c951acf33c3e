using Amazon.S3.Model;
using Amazon.S3.Util;
using DtiCluster.Contracts;

namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>An object that is assembled from parts. It becomes visible only when the upload is completed.</summary>
internal sealed class MultipartUpload : IDisposable
{
    private const int MaxStarts = 4;

    private readonly Requests requests;
    private readonly string address;
    private readonly string id;
    private readonly List<PartETag> parts = [];
    private bool isComplete;

    public MultipartUpload(Requests requests, string address, string version)
    {
        this.requests = requests;
        this.address = address;
        InitiateMultipartUploadResponse begun = requests.Send(address, (client, bucket, key, stalled) =>
            client.InitiateMultipartUploadAsync(
                new()
                {
                    BucketName = bucket,
                    Key = key,
                    ContentType = AmazonS3Util.MimeTypeFromExtension(Path.GetExtension(key)),
                    Metadata = { [ObjectClient.VersionHeader] = version },
                },
                stalled
            )
        );
        id = begun.UploadId;
    }

    private int NextNumber => parts.Count + 1;

    /// <summary>Repeats a whole upload after a conflict, since the server then no longer accepts its parts.</summary>
    public static void RestartOnConflict(Action upload)
    {
        for (int start = 1; ; start++)
        {
            try
            {
                upload();
                return;
            }
            catch (UploadConflictException) when (start < MaxStarts)
            {
                // The next upload gets a new id.
            }
        }
    }

    public void Add(ArraySegment<byte> bytes)
    {
        UploadPartResponse part = requests.Send(
            address,
            (client, bucket, key, stalled) =>
                client.UploadPartAsync(
                    new()
                    {
                        BucketName = bucket,
                        Key = key,
                        UploadId = id,
                        PartNumber = NextNumber,
                        InputStream = new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count),
                        UseChunkEncoding = false,
                    },
                    stalled
                ),
            bytes.Count
        );
        parts.Add(new(NextNumber, part.ETag));
    }

    /// <param name="cost">The payload size, in bytes, from which the request's timeout is computed.</param>
    public CopyPartResponse AddCopy(string sourceKey, long start, long count, long cost)
    {
        CopyPartResponse part = requests.Send(
            address,
            (client, bucket, key, stalled) =>
                client.CopyPartAsync(
                    new()
                    {
                        SourceBucket = bucket,
                        SourceKey = sourceKey,
                        DestinationBucket = bucket,
                        DestinationKey = key,
                        UploadId = id,
                        PartNumber = NextNumber,
                        FirstByte = start,
                        LastByte = start + count - 1,
                    },
                    stalled
                ),
            cost
        );
        parts.Add(new(NextNumber, part.ETag));
        return part;
    }

    public void Complete(Expected? expected = null)
    {
        requests.Send(
            address,
            (client, bucket, key, stalled) =>
                client.CompleteMultipartUploadAsync(
                    new()
                    {
                        BucketName = bucket,
                        Key = key,
                        UploadId = id,
                        PartETags = parts,
                        IfMatch = expected?.ETag,
                        IfNoneMatch = expected?.IfNoneMatch,
                    },
                    stalled
                ),
            completesUpload: true
        );
        isComplete = true;
    }

    /// <summary>Aborts an unfinished upload, whose parts would otherwise be stored and billed.</summary>
    public void Dispose()
    {
        try
        {
            if (!isComplete)
                requests.Send(address, (client, bucket, key, stalled) =>
                    client.AbortMultipartUploadAsync(bucket, key, id, stalled)
                );
        }
        catch (Exception fault) when (fault is IOException or OutageException or InputException)
        {
            // The caller reports the error that ended the upload.
        }
    }
}
