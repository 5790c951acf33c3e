namespace DtiCluster.Storage;

/// <summary>
/// Where inputs and results lie, as every node sees it. Paths are full. Writing takes a result store.
/// </summary>
internal interface IStorage
{
    /// <summary>What lies at a path, after symbolic links.</summary>
    Entry Describe(string path);

    /// <summary>The full paths of a folder's entries, in ordinal order; none if there is no such folder.</summary>
    IReadOnlyList<string> List(string folder);

    /// <summary>An unbuffered stream, which reads any range after a seek.</summary>
    Stream OpenRead(string path);

    /// <summary>One job's way to write into an output folder. Making it touches nothing.</summary>
    IResultStore Results(string root, string jobId);
}

internal enum EntryKind
{
    Missing,
    File,
    Folder,
    BrokenLink,
}

/// <param name="Version">A token that changes whenever the file is written.</param>
internal readonly record struct Entry(EntryKind Kind, long Length = 0, string Version = "");

/// <summary>One version of a file.</summary>
internal sealed record FileStamp(string Path, long Length, string Version)
{
    /// <param name="root">Where a relative path starts.</param>
    public static FileStamp Of(IStorage storage, string root, string path)
    {
        Entry entry = storage.Describe(StoragePath.Combine(root, path));
        return new(path, entry.Length, entry.Version);
    }

    public bool IsCurrent(IStorage storage, string root) => Of(storage, root, Path) == this;
}
