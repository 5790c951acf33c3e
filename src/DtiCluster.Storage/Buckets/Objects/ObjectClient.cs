using System.Globalization;
using Amazon.S3.Model;

namespace DtiCluster.Storage.Buckets.Objects;

/// <param name="ETag">What conditional requests compare.</param>
/// <param name="Version">
/// The name that an upload of ours gave it, or else its ETag. A copy keeps that name, where its ETag may differ. So a
/// record can hold a result's stamp before the result is in place.
/// </param>
internal sealed record StoredObject(long Length, string ETag, string Version);

/// <param name="Written">By the server's clock, perhaps in whole seconds.</param>
internal sealed record ListedObject(string Address, string ETag = "", DateTime Written = default);

/// <summary>What must lie at an address for a write to happen.</summary>
/// <param name="ETag">Null if nothing may.</param>
internal sealed record Expected(string? ETag)
{
    public static Expected Nothing { get; } = new(ETag: null);

    public string? IfNoneMatch => ETag is null ? "*" : null;
}

/// <summary>The operations of an S3 server, by address. Each blocks, and may be repeated without harm.</summary>
internal sealed class ObjectClient(S3Clients clients, BucketSettings settings)
{
    public const string VersionHeader = "x-amz-meta-dticluster-version";

    /// <summary>A server copies at least so many times faster than the slowest link carries.</summary>
    private const int CopySpeedUp = 32;

    public BucketSettings Settings => settings;

    public Requests Requests { get; } = new(clients, settings);

    /// <summary>Null if there is none.</summary>
    public StoredObject? Head(string address)
    {
        try
        {
            GetObjectMetadataResponse found = Requests.Send(address, (client, bucket, key, stalled) =>
                client.GetObjectMetadataAsync(bucket, key, stalled)
            );
            return new(found.ContentLength, found.ETag, found.Metadata[VersionHeader] ?? found.ETag.Trim('"'));
        }
        catch (FileNotFoundException)
        {
            return null;
        }
        catch (InputException)
        {
            // Where keys may list only some prefixes, S3 denies what is missing. A listing also tells more of a
            // refusal, since its answer has a body.
            if (First(address) == address)
                throw;
            return null;
        }
    }

    /// <summary>The first address that starts so, if any.</summary>
    public string? First(string prefix) => Pages(prefix, null, keysPerPage: 1).FirstOrDefault()?.Address;

    /// <summary>The objects below a folder, at any depth.</summary>
    public ListedObject[] Below(string folder) => [.. Pages(folder + '/', null, settings.KeysPerPage)];

    /// <summary>The addresses of a folder's objects, and of its folders with a slash at their end.</summary>
    public IEnumerable<string> Entries(string folder) =>
        Pages(folder + '/', "/", settings.KeysPerPage).Select(entry => entry.Address);

    /// <summary>Fills the buffer from that offset on, as far as the object goes.</summary>
    /// <param name="etag">If not null, it must still be this one.</param>
    /// <returns>The bytes read, and the whole object's length.</returns>
    public (int Count, long Length, string ETag) Read(string address, long offset, Memory<byte> buffer, string? etag) =>
        Requests.Send(
            address,
            async (client, bucket, key, stalled) =>
            {
                var request = new GetObjectRequest
                {
                    BucketName = bucket,
                    Key = key,
                    ByteRange = new(offset, offset + buffer.Length - 1),
                    EtagToMatch = etag,
                };
                using GetObjectResponse response = await client.GetObjectAsync(request, stalled);
                string? whole = response.ContentRange?.Split('/')[^1];
                if (response.ContentLength > buffer.Length || (whole is null && offset > 0))
                    throw new InputException(address, "the server ignores ranges of bytes", "Use another server.");
                int count = (int)response.ContentLength;
                await response.ResponseStream.ReadExactlyAsync(buffer[..count], stalled);
                return (count, whole is null ? count : long.Parse(whole, CultureInfo.InvariantCulture), response.ETag);
            },
            buffer.Length
        );

    /// <returns>False if something other than the expected was there.</returns>
    public bool Put(string address, ArraySegment<byte> bytes, Expected? expected = null)
    {
        string version = UniqueName.New();
        return Write(address, version, () => Requests.Send(
                address,
                (client, bucket, key, stalled) =>
                    client.PutObjectAsync(
                        new()
                        {
                            BucketName = bucket,
                            Key = key,
                            InputStream = new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count),
                            UseChunkEncoding = false,
                            IfMatch = expected?.ETag,
                            IfNoneMatch = expected?.IfNoneMatch,
                            Metadata = { [VersionHeader] = version },
                        },
                        stalled
                    ),
                bytes.Count
            ));
    }

    /// <summary>Within a bucket, and without the data leaving the server.</summary>
    /// <returns>False if the source is gone, or something other than the expected was at the destination.</returns>
    public bool Copy(string source, StoredObject stored, string destination, Expected? expected = null) =>
        Write(destination, stored.Version, () =>
        {
            string sourceKey = StoragePath.Split(source).Key;
            if (stored.Length > settings.CopyPartBytes)
                CopyInParts(sourceKey, stored, destination, expected);
            else
                CopyWhole(sourceKey, stored, destination, expected);
        });

    /// <summary>Nothing there is no fault.</summary>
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

    /// <summary>A write whose answer was lost fails when it is repeated, and then finds its own version in place.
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

    private void CopyWhole(string sourceKey, StoredObject stored, string destination, Expected? expected) =>
        Requests.Send(
            destination,
            (client, bucket, key, stalled) =>
                client.CopyObjectAsync(
                    new()
                    {
                        SourceBucket = bucket,
                        SourceKey = sourceKey,
                        DestinationBucket = bucket,
                        DestinationKey = key,
                        IfMatch = expected?.ETag,
                        IfNoneMatch = expected?.IfNoneMatch,
                    },
                    stalled
                ),
            stored.Length / CopySpeedUp
        );

    private void CopyInParts(string sourceKey, StoredObject stored, string destination, Expected? expected)
    {
        using var upload = new MultipartUpload(Requests, destination, stored.Version);
        for (long start = 0; start < stored.Length; start += settings.CopyPartBytes)
        {
            long count = Math.Min(settings.CopyPartBytes, stored.Length - start);
            upload.AddCopy(sourceKey, start, count, count / CopySpeedUp);
        }

        upload.Complete(expected);
    }

    private IEnumerable<ListedObject> Pages(string prefix, string? delimiter, int keysPerPage)
    {
        string top = $"{StoragePath.Scheme}{StoragePath.Split(prefix).Bucket}/";
        string? next = null;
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
        } while (next is not null);
    }
}
