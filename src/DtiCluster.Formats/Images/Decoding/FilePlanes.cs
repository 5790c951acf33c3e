using System.Buffers;
using System.Collections.Concurrent;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Images.Decoding;

/// <summary>Planes that are stored consecutively in a file and read on demand.</summary>
internal sealed class FilePlanes(IStorage storage, string path, long start, int planeBytes) : IPlanes
{
    // Idle streams. Each reader borrows its own, so that readers do not block each other.
    private readonly ConcurrentQueue<Stream> streams = new();

    public ReadOnlySpan<byte> Get(long index, ref byte[]? rented)
    {
        rented = ArrayPool<byte>.Shared.Rent(planeBytes);
        Span<byte> plane = rented.AsSpan(0, planeBytes);
        Stream stream = streams.TryDequeue(out Stream? idle) ? idle : InputFile.Open(storage, path);
        try
        {
            stream.Position = start + index * planeBytes;
            return stream.ReadAtLeast(plane, planeBytes, throwOnEndOfStream: false) == planeBytes
                ? plane
                : throw new InputException(
                    path,
                    "it became shorter while it was being read",
                    "Run again once nothing is writing to it."
                );
        }
        finally
        {
            streams.Enqueue(stream);
        }
    }

    public void Dispose()
    {
        while (streams.TryDequeue(out Stream? stream))
            stream.Dispose();
    }
}
