using System.Buffers;

namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>Writes an object, which appears when the stream is disposed. It holds one part in memory.</summary>
internal sealed class ObjectWriter(ObjectClient objects, string address) : WriteOnlyStream
{
    private readonly string version = UniqueName.New();
    private readonly int partBytes = objects.Settings.PartBytes;
    private byte[]? part = ArrayPool<byte>.Shared.Rent(objects.Settings.PartBytes);
    private int filled;
    private long written;
    private MultipartUpload? upload;
    private bool hasFailed;

    public override long Length => written;

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        ObjectDisposedException.ThrowIf(part is null, this);
        while (!buffer.IsEmpty && !hasFailed)
        {
            if (filled == partBytes)
                SendPart(part);
            int count = Math.Min(buffer.Length, partBytes - filled);
            buffer[..count].CopyTo(part.AsSpan(filled));
            buffer = buffer[count..];
            filled += count;
            written += count;
        }
    }

    public override void Flush() { }

    protected override void Dispose(bool disposing)
    {
        base.Dispose(disposing);
        if (Interlocked.Exchange(ref part, null) is not { } last)
            return;
        try
        {
            if (!hasFailed && !Finish(new(last, 0, filled)))
                throw new IOException($"The upload of {address} was dropped by the server.");
        }
        finally
        {
            upload?.Dispose();
            ArrayPool<byte>.Shared.Return(last);
        }
    }

    private bool Finish(ArraySegment<byte> last)
    {
        if (upload is null)
            return objects.Put(address, last);
        upload.Add(last);
        return objects.Write(address, version, () => upload.Complete());
    }

    /// <summary>
    /// Uploads a full part. After a failure no object is created, even if more is written while the exception
    /// propagates.
    /// </summary>
    private void SendPart(byte[] full)
    {
        hasFailed = true;
        upload ??= new(objects.Requests, address, version);
        upload.Add(new(full, 0, filled));
        filled = 0;
        hasFailed = false;
    }
}
