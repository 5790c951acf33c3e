using System.Collections.Concurrent;
using System.IO.Hashing;

namespace DtiCluster.Storage.Stamps;

/// <summary>An attempt that hashes its files while they are written, so that nobody has to read them back.</summary>
internal sealed class HashingAttempt(IAttempt inner) : IAttempt
{
    private readonly ConcurrentDictionary<string, XxHash128> hashes = [];

    public bool IsLatest => inner.IsLatest;

    /// <summary>The content identity of a finished file, as <see cref="FileStamper"/> would compute it.</summary>
    public string HashOf(string name) => FileStamper.Format(hashes[name]);

    public Stream Create(string name) => new HashingStream(inner.Create(name), hashes[name] = new());

    public Stream OpenRead(string name) => inner.OpenRead(name);

    public void Flush() => inner.Flush();

    public void Commit(
        IReadOnlyList<string> paths,
        string recordPath,
        Action<Stream, IReadOnlyList<FileStamp>> writeRecord
    ) => inner.Commit(paths, recordPath, writeRecord);

    private sealed class HashingStream(Stream destination, XxHash128 hash) : WriteOnlyStream
    {
        public override long Length => destination.Position;

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            destination.Write(buffer);
            hash.Append(buffer);
        }

        public override void Flush() => destination.Flush();

        protected override void Dispose(bool disposing)
        {
            base.Dispose(disposing);
            destination.Dispose();
        }
    }
}
