using Microsoft.Win32.SafeHandles;

namespace DtiCluster.Storage.FileSystem;

/// <summary>The machine's own file system, network mounts included.</summary>
internal sealed class LocalStorage : IFileSystem
{
    public static LocalStorage Instance { get; } = new();

    public Entry Describe(string path)
    {
        if (Directory.Exists(path))
            return new(EntryKind.Folder);
        var file = new FileInfo(path);
        if (!file.Exists)
            return new(EntryKind.Missing);
        if (file.LinkTarget is null)
            return new(EntryKind.File, file.Length, FileVersion.Of(path, file.LastWriteTimeUtc, file.CreationTimeUtc));
        try
        {
            // Opening lets the operating system follow the link, which may be relative to a folder that is a link
            // itself.
            using var target = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            string version = FileVersion.Of(path, File.GetLastWriteTimeUtc(target), File.GetCreationTimeUtc(target));
            return new(EntryKind.File, RandomAccess.GetLength(target), version);
        }
        catch (IOException)
        {
            return new(EntryKind.BrokenLink);
        }
    }

    public IReadOnlyList<string> List(string folder) =>
        Directory.Exists(folder) ? [.. Directory.EnumerateFileSystemEntries(folder).Order(StringComparer.Ordinal)] : [];

    public Stream OpenRead(string path) =>
        new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    public Stream Create(string path) =>
        new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 1 << 16);

    public void CreateFolder(string path) => Directory.CreateDirectory(path);

    public void Move(string source, string destination)
    {
        if (Directory.Exists(source))
            Directory.Move(source, destination);
        else
            File.Move(source, destination, overwrite: true);
    }

    public void Flush(string path)
    {
        if (Directory.Exists(path))
        {
            FolderFlush.Run(path);
            return;
        }

        using SafeFileHandle file = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        RandomAccess.FlushToDisk(file);
    }

    public DateTime? WrittenAt(string path)
    {
        try
        {
            // NFS revalidates a file when it is opened, and otherwise answers from a cache for up to a minute.
            using SafeFileHandle file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            return File.GetLastWriteTimeUtc(file);
        }
        catch (IOException fault) when (fault is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    public void Delete(string path)
    {
        try
        {
            if (Directory.Exists(path))
                Directory.Delete(path, recursive: true);
            else
                File.Delete(path);
        }
        catch (DirectoryNotFoundException)
        {
            // It has already been deleted.
        }
    }

    public IDisposable? TryLock(string path)
    {
        try
        {
            return File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException) when (File.Exists(path))
        {
            return null;
        }
    }

    public bool IsLocked(string path)
    {
        try
        {
            File.OpenHandle(path, share: FileShare.Read).Dispose();
            return false;
        }
        catch (IOException)
        {
            return File.Exists(path);
        }
    }
}
