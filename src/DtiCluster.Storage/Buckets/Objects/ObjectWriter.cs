using System.Buffers;

namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>Writes an object, which appears when the stream is disposed. It holds one part in memory.</summary>
internal sealed class ObjectWriter(ObjectClient objects, string address) : Stream
{
    private readonly string version = UniqueName.New();
    private readonly int partBytes = objects.Settings.PartBytes;
    private byte[]? part = ArrayPool<byte>.Shared.Rent(objects.Settings.PartBytes);
    private int filled;
    private long written;
    private MultipartUpload? upload;
    private bool hasFailed;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => part is not null;

    public override long Length => written;

    public override long Position
    {
        get => written;
        set => throw new NotSupportedException();
    }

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

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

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

    /// <summary>Once a part has failed, no object appears, whatever is still written while the fault unwinds.</summary>
    private void SendPart(byte[] full)
    {
        hasFailed = true;
        upload ??= new(objects.Requests, address, version);
        upload.Add(new(full, 0, filled));
        filled = 0;
        hasFailed = false;
    }
}
