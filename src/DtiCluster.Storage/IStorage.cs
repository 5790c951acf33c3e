namespace DtiCluster.Storage;

/// <summary>
/// Read access to inputs and results, identical on every node. All paths are absolute. Writing requires an
/// <see cref="IResultStore"/>.
/// </summary>
internal interface IStorage
{
    /// <summary>Describes the entry at a path, following symbolic links.</summary>
    Entry Describe(string path);

    /// <summary>Lists the full paths of a folder's entries in ordinal order. A missing folder has none.</summary>
    IReadOnlyList<string> List(string folder);

    /// <summary>Opens an unbuffered, seekable stream.</summary>
    Stream OpenRead(string path);

    /// <summary>Creates the store through which one job writes to an output folder. This performs no I/O.</summary>
    IResultStore Results(string root, string jobId);
}

internal enum EntryKind
{
    Missing,
    File,
    Folder,
    BrokenLink,
}

/// <param name="Version">A cheap token that changes whenever the file is written or replaced.</param>
/// <param name="ETag">The server's identifier for an object's content; null on a file system.</param>
internal readonly record struct Entry(EntryKind Kind, long Length = 0, string Version = "", string? ETag = null);
