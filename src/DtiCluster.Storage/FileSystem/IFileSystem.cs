namespace DtiCluster.Storage.FileSystem;

/// <summary>Storage with folders, renames and perhaps locks, on which a <see cref="FolderStore"/> is built.</summary>
internal interface IFileSystem : IStorage
{
    /// <summary>Creates or replaces a file in an existing folder.</summary>
    Stream Create(string path);

    void CreateFolder(string path);

    /// <summary>Renames a file or folder atomically. A file replaces any existing file at the destination.</summary>
    void Move(string source, string destination);

    /// <summary>Deletes a file, or a folder with its contents. A missing entry is not an error.</summary>
    void Delete(string path);

    /// <summary>Waits until a file's content, or a folder's entries, have reached the disk.</summary>
    void Flush(string path);

    /// <summary>
    /// Returns a file's modification time by the file system's clock, bypassing any cache, or null if it is missing.
    /// </summary>
    DateTime? WrittenAt(string path);

    /// <summary>
    /// Takes a lock that is released when this process ends at the latest, or returns null if it is held. On a file
    /// system without locks, this always succeeds.
    /// </summary>
    IDisposable? TryLock(string path);

    /// <summary>Checks whether the lock is held, without disturbing its holder or other callers.</summary>
    bool IsLocked(string path);

    IResultStore IStorage.Results(string root, string jobId) => new FolderStore(this, root, jobId);
}
