namespace DtiCluster.Formats.Storage;

/// <summary>
/// The file system that all nodes share. Every input and output passes through here, by its full path.
/// </summary>
internal interface IStorage
{
    /// <summary>What lies at a path, after symbolic links.</summary>
    Entry Describe(string path);

    /// <summary>The full paths of a folder's entries, in ordinal order; none if there is no such folder.</summary>
    IReadOnlyList<string> List(string folder);

    /// <summary>An unbuffered, seekable stream.</summary>
    Stream OpenRead(string path);

    /// <summary>Makes or replaces a file in a folder that exists.</summary>
    Stream Create(string path);

    void CreateFolder(string path);

    /// <summary>Renames a file in one atomic step, replacing what was there.</summary>
    void Move(string source, string destination);

    /// <summary>Removes a file, or a folder with all that it holds. Nothing there is no fault.</summary>
    void Delete(string path);

    /// <summary>Takes a lock that ends with this process at the latest. Null if someone holds it.</summary>
    IDisposable? TryLock(string path);
}

internal enum EntryKind
{
    Missing,
    File,
    Folder,
    BrokenLink,
}

internal readonly record struct Entry(EntryKind Kind, long Length = 0, DateTime Modified = default);
