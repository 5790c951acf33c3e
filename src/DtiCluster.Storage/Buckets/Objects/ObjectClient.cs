using System.Collections.Concurrent;
using System.Globalization;
using Amazon.S3.Model;

namespace DtiCluster.Storage.Buckets.Objects;

/// <param name="ETag">The value that conditional requests compare.</param>
/// <param name="Version">
/// The unique id that this program stored in the object's metadata, or else its ETag. A copy keeps the id although its
/// ETag may change, so a record can hold a result's stamp before the result is in place.
/// </param>
internal sealed record StoredObject(long Length, string ETag, string Version);

/// <param name="Written">The modification time by the server's clock, possibly in whole seconds.</param>
internal sealed record ListedObject(string Address, string ETag = "", DateTime Written = default);

/// <summary>The precondition of a write.</summary>
/// <param name="ETag">The ETag that the existing object must have, or null if no object may exist.</param>
internal sealed record Expected(string? ETag)
{
    public static Expected Nothing { get; } = new(ETag: null);

    public string? IfNoneMatch => ETag is null ? "*" : null;
}

/// <summary>The operations of an S3 server, on s3:// addresses. Each one blocks, and is idempotent.</summary>
internal sealed class ObjectClient(S3Clients clients, BucketSettings settings)
{
    public const string VersionHeader = "x-amz-meta-dticluster-version";

    /// <summary>The assumed ratio of a server-side copy's speed to that of the slowest network link.</summary>
    private const int CopySpeedUp = 32;

    public BucketSettings Settings => settings;

    public Requests Requests { get; } = new(clients, settings);

    /// <summary>The dialects of the buckets that have been probed, by name.</summary>
    public ConcurrentDictionary<string, ServerDialect> Dialects { get; } = [];

    /// <summary>Returns an object's metadata, or null if it does not exist.</summary>
    public StoredObject? Head(string address)
    {
        try
        {
            GetObjectMetadataResponse found = Existing(address, () =>
                Requests.Send(address, (client, bucket, key, stalled) =>
                    client.GetObjectMetadataAsync(bucket, key, stalled)
                )
            );
            return new(found.ContentLength, found.ETag, found.Metadata[VersionHeader] ?? found.ETag.Trim('"'));
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    /// <summary>Whether the credentials may list the keys that start with a prefix.</summary>
    public bool MayList(string prefix)
    {
        try
        {
            First(prefix);
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>Returns the first address with this prefix, or null.</summary>
    public string? First(string prefix) => Pages(prefix, null, keysPerPage: 1).FirstOrDefault()?.Address;

    /// <summary>Lists the objects below a folder, at any depth.</summary>
    public ListedObject[] Below(string folder) => [.. Pages(folder + '/', null, settings.KeysPerPage)];

    /// <summary>Lists the addresses of a folder's objects, and of its subfolders with a trailing slash.</summary>
    public IEnumerable<string> Entries(string folder) =>
        Pages(folder + '/', "/", settings.KeysPerPage).Select(entry => entry.Address);

    /// <summary>Reads from an offset until the buffer is full or the object ends.</summary>
    /// <returns>The bytes read, and the whole object's length.</returns>
    public (int Count, long Length, string ETag) Read(string address, long offset, Memory<byte> buffer) =>
        Existing(address, () => Requests.Send(
                address,
                async (client, bucket, key, stalled) =>
                {
                    var request = new GetObjectRequest
                    {
                        BucketName = bucket,
                        Key = key,
                        ByteRange = new(offset, offset + buffer.Length - 1),
                    };
                    using GetObjectResponse response = await client.GetObjectAsync(request, stalled);
                    string? whole = response.ContentRange?.Split('/')[^1];
                    if (response.ContentLength > buffer.Length || (whole is null && offset > 0))
                        throw new InputException(address, "the server ignores range requests", "Use another server.");
                    int count = (int)response.ContentLength;
                    await response.ResponseStream.ReadExactlyAsync(buffer[..count], stalled);
                    return (
                        count,
                        whole is null ? count : long.Parse(whole, CultureInfo.InvariantCulture),
                        response.ETag
                    );
                },
                buffer.Length
            ));

    /// <returns>False if the precondition did not hold.</returns>
    public bool Put(string address, ArraySegment<byte> bytes, Expected? expected = null, ServerDialect? dialect = null)
    {
        string version = UniqueName.New();
        Expected? condition = (dialect ?? DialectOf(address)).ForUpload(expected);
        PutObjectResponse Upload() =>
            Requests.Send(
                address,
                (client, bucket, key, stalled) =>
                    client.PutObjectAsync(
                        new()
                        {
                            BucketName = bucket,
                            Key = key,
                            InputStream = new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count),
                            UseChunkEncoding = false,
                            IfMatch = condition?.ETag,
                            IfNoneMatch = condition?.IfNoneMatch,
                            Metadata = { [VersionHeader] = version },
                        },
                        stalled
                    ),
                bytes.Count
            );
        return Write(address, version, () => _ = condition?.ETag is null ? Upload() : Existing(address, Upload));
    }

    /// <summary>Copies an object within its bucket, on the server.</summary>
    /// <returns>False if the source is missing or the precondition did not hold.</returns>
    public bool Copy(
        string source,
        StoredObject stored,
        string destination,
        Expected? expected = null,
        ServerDialect? dialect = null
    )
    {
        dialect ??= DialectOf(destination);
        return Write(destination, stored.Version, () =>
        {
            if (stored.Length > settings.CopyPartBytes)
                MultipartUpload.RestartOnConflict(() =>
                    CopyInParts(source, stored, destination, dialect.ForUpload(expected))
                );
            else
                Existing(source, () => CopyWhole(source, stored, destination, dialect.ForCopy(expected)));
        });
    }

    /// <summary>Deletes an object. A missing object is not an error.</summary>
    public void Delete(string address)
    {
        try
        {
            Requests.Send(address, (client, bucket, key, stalled) => client.DeleteObjectAsync(bucket, key, stalled));
        }
        catch (FileNotFoundException)
        {
            // Amazon answers "deleted" here, and some other servers "not found".
        }
    }

    /// <summary>
    /// Runs a write, and returns whether it took effect. If a response is lost, the retry fails its precondition, but
    /// then finds its own version in place.
    /// </summary>
    public bool Write(string address, string version, Action write)
    {
        try
        {
            write();
            return true;
        }
        catch (IOException fault) when (fault is ConditionException or FileNotFoundException)
        {
            return Head(address)?.Version == version;
        }
    }

    private ServerDialect DialectOf(string address) =>
        Dialects.GetValueOrDefault(StoragePath.Split(address).Bucket, ServerDialect.Standard);

    /// <summary>
    /// Sends a request that needs an object to exist. Under a policy that allows listing only some prefixes, a server
    /// answers 403 in place of 404, so a listing decides what a refusal means. If the listing is refused too, its error
    /// is the more informative one, since the answer to HEAD has no body.
    /// </summary>
    private T Existing<T>(string address, Func<T> request)
    {
        try
        {
            return request();
        }
        catch (InputException)
        {
            if (First(address) == address)
                throw;
            throw new FileNotFoundException($"{address} does not exist.");
        }
    }

    private CopyObjectResponse CopyWhole(string source, StoredObject stored, string destination, Expected? expected) =>
        Requests.Send(
            destination,
            (client, bucket, key, stalled) =>
                client.CopyObjectAsync(
                    new()
                    {
                        SourceBucket = bucket,
                        SourceKey = StoragePath.Split(source).Key,
                        DestinationBucket = bucket,
                        DestinationKey = key,
                        IfMatch = expected?.ETag,
                        IfNoneMatch = expected?.IfNoneMatch,
                    },
                    stalled
                ),
            stored.Length / CopySpeedUp
        );

    private void CopyInParts(string source, StoredObject stored, string destination, Expected? expected)
    {
        using var upload = new MultipartUpload(Requests, destination, stored.Version);
        for (long start = 0; start < stored.Length; start += settings.CopyPartBytes)
        {
            long count = Math.Min(settings.CopyPartBytes, stored.Length - start);
            Existing(source, () => upload.AddCopy(StoragePath.Split(source).Key, start, count, count / CopySpeedUp));
        }

        try
        {
            upload.Complete(expected);
        }
        catch (UnsupportedRequestException) when (expected is not null)
        {
            // No probe covers this, since only an object of several megabytes can be copied in parts. The parts are
            // independent of their source by now, so a stale attempt is fenced off only if the source is checked again.
            if (Head(source) is null || Head(destination)?.ETag.Trim('"') != expected.ETag?.Trim('"'))
                throw new ConditionException(destination);
            upload.Complete();
        }
    }

    private IEnumerable<ListedObject> Pages(string prefix, string? delimiter, int keysPerPage)
    {
        string top = $"{StoragePath.Scheme}{StoragePath.Split(prefix).Bucket}/";
        string? next = null;
        HashSet<string> tokens = [];
        do
        {
            ListObjectsV2Response page = Requests.Send(prefix, (client, bucket, key, stalled) =>
                client.ListObjectsV2Async(
                    new()
                    {
                        BucketName = bucket,
                        Prefix = key,
                        Delimiter = delimiter,
                        MaxKeys = keysPerPage,
                        ContinuationToken = next,
                    },
                    stalled
                )
            );
            foreach (S3Object found in page.S3Objects ?? [])
                yield return new(top + found.Key, found.ETag, found.LastModified ?? default);
            foreach (string folder in page.CommonPrefixes ?? [])
                yield return new(top + folder);
            next = page.IsTruncated == true ? page.NextContinuationToken : null;
            if (next is not null && !tokens.Add(next))
                throw new InputException(prefix, "the server repeats a page of its listing", "Use another server.");
        } while (next is not null);
    }
}
