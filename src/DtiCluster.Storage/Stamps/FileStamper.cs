using System.Buffers;
using System.IO.Hashing;

namespace DtiCluster.Storage.Stamps;

/// <summary>
/// Identifies files by their content, and reads a file only when no earlier stamp has the same path, length and version
/// token. An object in a bucket is identified by its ETag, so it is downloaded only to be compared with a hash.
/// An instance is for one thread.
/// </summary>
/// <param name="root">The folder against which relative paths are resolved.</param>
/// <param name="earlierStamps">
/// Stamps that may save hashing. They are enumerated at most once, when first needed.
/// </param>
internal sealed class FileStamper(
    IStorage storage,
    string root,
    IEnumerable<FileStamp> earlierStamps,
    CancellationToken cancellation = default
)
{
    private const string HashPrefix = "xxh128:";
    private const string ETagPrefix = "etag:";
    private const string NoFile = "none";
    private const int BufferBytes = 256 << 10;

    /// <summary>Each hash, keyed by the rest of its stamp.</summary>
    private Dictionary<FileStamp, string> KnownHashes =>
        field ??= earlierStamps
            .Where(stamp => IsHash(stamp.Hash))
            .DistinctBy(stamp => stamp with { Hash = null })
            .ToDictionary(stamp => stamp with { Hash = null }, stamp => stamp.Hash!);

    public static string Format(XxHash128 hash) => HashPrefix + Convert.ToHexStringLower(hash.GetCurrentHash());

    /// <summary>
    /// Stamps a file with its content identity. This may read the whole file, so call it on a worker.
    /// </summary>
    public FileStamp Stamp(string path)
    {
        (FileStamp now, string? serverIdentity) = Describe(path);
        return now with { Hash = KnownHashes.GetValueOrDefault(now) ?? serverIdentity ?? ReadHash(now) };
    }

    /// <summary>
    /// Checks that the file at a path has the content of an earlier stamp, which may have another path.
    /// </summary>
    /// <param name="mayRead">
    /// Whether the file may be hashed. Coordinators pass false, since they read no voxels.
    /// </param>
    /// <returns>
    /// The file's current stamp, or null if its content differs or could be confirmed only by reading it.
    /// </returns>
    public FileStamp? Confirm(FileStamp earlier, string path, bool mayRead)
    {
        (FileStamp now, string? serverIdentity) = Describe(path);
        if (earlier.Hash is null || now.Length != earlier.Length)
            return null;

        FileStamp confirmed = now with { Hash = earlier.Hash };
        if (confirmed == earlier || serverIdentity == earlier.Hash)
            return confirmed;
        if (!IsHash(earlier.Hash) || serverIdentity == NoFile)
            return null;
        string? hash = KnownHashes.GetValueOrDefault(now) ?? (mayRead ? ReadHash(now) : null);
        return hash == earlier.Hash ? confirmed : null;
    }

    private static bool IsHash(string? identity) => identity?.StartsWith(HashPrefix, StringComparison.Ordinal) ?? false;

    /// <returns>
    /// The stamp without a hash, and the content identity if the storage provides one without a read.
    /// </returns>
    private (FileStamp Now, string? ServerIdentity) Describe(string path)
    {
        Entry entry = storage.Describe(StoragePath.Combine(root, path));
        string? identity =
            entry.Kind != EntryKind.File ? NoFile
            : entry.ETag is { } etag ? ETagPrefix + etag
            : null;
        return (new(path, entry.Length, entry.Version), identity);
    }

    private string ReadHash(FileStamp file)
    {
        var hash = new XxHash128();

        // Pipes and devices also have a length of zero, and reading them might never end.
        if (file.Length > 0)
        {
            using Stream stream = storage.OpenRead(StoragePath.Combine(root, file.Path));
            byte[] buffer = ArrayPool<byte>.Shared.Rent(BufferBytes);
            for (int count; (count = stream.Read(buffer)) > 0; cancellation.ThrowIfCancellationRequested())
                hash.Append(buffer.AsSpan(0, count));
            ArrayPool<byte>.Shared.Return(buffer);
        }

        return KnownHashes[file] = Format(hash);
    }
}
