namespace DtiCluster.Storage;

/// <summary>A file as it was at one moment: what it contained, and how to tell cheaply that it still does.</summary>
/// <param name="Version">The <see cref="Entry.Version"/> token. It serves only to avoid hashing the file again.</param>
/// <param name="Hash">
/// The identity of the content, prefixed with its method, such as "xxh128:". Null if the content is unknown.
/// </param>
internal sealed record FileStamp(string Path, long Length, string Version, string? Hash = null)
{
    /// <summary>Stamps a file without reading it, and therefore without a hash.</summary>
    /// <param name="root">The folder against which a relative path is resolved.</param>
    public static FileStamp Of(IStorage storage, string root, string path)
    {
        Entry entry = storage.Describe(StoragePath.Combine(root, path));
        return new(path, entry.Length, entry.Version);
    }

    /// <summary>Whether the file has not been written, replaced or copied since it was stamped.</summary>
    public bool IsUntouched(IStorage storage, string root)
    {
        // Before version 0.3.0 a token held only the modification time, which is now its first field.
        FileStamp now = Of(storage, root, Path);
        return now.Length == Length
            && (now.Version == Version || now.Version.StartsWith(Version + ':', StringComparison.Ordinal));
    }
}
