namespace DtiCluster.Storage.FileSystem;

/// <summary>Storage with folders, renames and perhaps locks, on which a <see cref="FolderStore"/> is built.</summary>
internal interface IFileSystem : IStorage
{
    /// <summary>Makes or replaces a file in a folder that exists.</summary>
    Stream Create(string path);

    void CreateFolder(string path);

    /// <summary>Renames a file or a folder in one atomic step. A file replaces what was there.</summary>
    void Move(string source, string destination);

    /// <summary>Removes a file, or a folder with all that it holds. Nothing there is no fault.</summary>
    void Delete(string path);

    /// <summary>Waits until a file's bytes, or a folder's names, are on the disk.</summary>
    void Flush(string path);

    /// <summary>
    /// When a file was last written, by the file system's clock and never from a cache. Null if it is not there.
    /// </summary>
    DateTime? WrittenAt(string path);

    /// <summary>
    /// Takes a lock that ends with this process at the latest; null if someone holds it. Where the file system has no
    /// locks, this always succeeds.
    /// </summary>
    IDisposable? TryLock(string path);

    /// <summary>Whether someone holds that lock. Asking gets in nobody's way.</summary>
    bool IsLocked(string path);

    IResultStore IStorage.Results(string root, string jobId) => new FolderStore(this, root, jobId);
}
