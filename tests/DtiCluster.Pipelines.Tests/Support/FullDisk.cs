using DtiCluster.Storage;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Support;

/// <summary>The local disk, which runs out of room in the middle of the files that are picked.</summary>
internal sealed class FullDisk(Func<string, bool> picks) : IFileSystem
{
    private readonly LocalStorage disk = LocalStorage.Instance;

    public Entry Describe(string path) => disk.Describe(path);

    public IReadOnlyList<string> List(string folder) => disk.List(folder);

    public Stream OpenRead(string path) => disk.OpenRead(path);

    public Stream Create(string path) => picks(path) ? new Cut(path) : disk.Create(path);

    public void CreateFolder(string path) => disk.CreateFolder(path);

    public void Move(string source, string destination) => disk.Move(source, destination);

    public void Delete(string path) => disk.Delete(path);

    public void Flush(string path) => disk.Flush(path);

    public DateTime? WrittenAt(string path) => disk.WrittenAt(path);

    public bool IsLocked(string path) => disk.IsLocked(path);

    public IDisposable? TryLock(string path) => disk.TryLock(path);

    private sealed class Cut(string path) : FileStream(path, FileMode.Create)
    {
        public override void Write(byte[] buffer, int offset, int count)
        {
            base.Write(buffer, offset, count / 2);
            throw new IOException("No space left on device");
        }
    }
}
