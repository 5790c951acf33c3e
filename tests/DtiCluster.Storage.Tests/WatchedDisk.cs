using System.Collections.Concurrent;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Storage.Tests;

/// <summary>The local disk, with a log of flushes and renames, and with or without locks.</summary>
internal sealed class WatchedDisk(bool locks) : IFileSystem
{
    private readonly LocalStorage disk = LocalStorage.Instance;

    public ConcurrentQueue<string> Log { get; } = [];

    /// <summary>Simulates a killed process: its heartbeat stops, and its files remain.</summary>
    public bool IsFrozen { get; set; }

    public Entry Describe(string path) => disk.Describe(path);

    public IReadOnlyList<string> List(string folder) => disk.List(folder);

    public Stream OpenRead(string path) => disk.OpenRead(path);

    public Stream Create(string path) => IsFrozen ? Stream.Null : disk.Create(path);

    public void CreateFolder(string path) => disk.CreateFolder(path);

    public void Move(string source, string destination)
    {
        Log.Enqueue($"move {Path.GetFileName(destination)}");
        disk.Move(source, destination);
    }

    public void Delete(string path) => disk.Delete(path);

    public void Flush(string path)
    {
        Log.Enqueue($"flush {Path.GetFileName(path)}");
        disk.Flush(path);
    }

    public DateTime? WrittenAt(string path) => disk.WrittenAt(path);

    /// <summary>Without locks, this always succeeds, as .NET does when flock fails.</summary>
    public IDisposable? TryLock(string path) => locks ? disk.TryLock(path) : disk.Create(path);

    public bool IsLocked(string path) => locks && disk.IsLocked(path);
}
