using System.Buffers;

namespace DtiCluster.Storage.Buckets.Objects;

/// <summary>
/// Reads one version of an object with range requests. Reading a header costs one small request, and the ranges grow
/// while reading is sequential.
/// </summary>
internal sealed class ObjectReader : Stream
{
    private const int MinRangeBytes = 64 << 10;
    private const int Growth = 8;

    private readonly ObjectClient objects;
    private readonly string address;
    private byte[] range = [];
    private long rangeStart;
    private int rangeLength;
    private long length;

    public ObjectReader(ObjectClient objects, string address)
    {
        this.objects = objects;
        this.address = address;
        try
        {
            Fetch(MinRangeBytes);
        }
        catch (ConditionException)
        {
            // The object is empty, so no range is satisfiable.
        }
    }

    public string? ETag { get; private set; }

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => length;

    public override long Position { get; set; }

    public override int Read(Span<byte> buffer)
    {
        if (Position >= length || buffer.IsEmpty)
            return 0;
        long rangeEnd = rangeStart + rangeLength;
        if (Position < rangeStart || Position >= rangeEnd)
        {
            long ahead = Position == rangeEnd ? (long)Growth * rangeLength : 0;
            Fetch((int)Math.Clamp(Math.Max(buffer.Length, ahead), MinRangeBytes, objects.Settings.PartBytes));
        }

        int skipped = (int)(Position - rangeStart);
        int count = Math.Min(buffer.Length, rangeLength - skipped);
        range.AsSpan(skipped, count).CopyTo(buffer);
        Position += count;
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin) =>
        Position =
            offset
            + origin switch
            {
                SeekOrigin.Begin => 0,
                SeekOrigin.Current => Position,
                _ => length,
            };

    public override void Flush() { }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        Release();
        base.Dispose(disposing);
    }

    private void Fetch(int count)
    {
        Release();
        range = ArrayPool<byte>.Shared.Rent(count);
        rangeStart = Position;
        (int read, long whole, string etag) = objects.Read(address, Position, range.AsMemory(0, count));

        // The ETag is compared here because servers differ in how they treat If-Match.
        if (ETag is not null && etag != ETag)
            throw new ConditionException(address);
        (rangeLength, length, ETag) = (read, whole, etag);
    }

    private void Release()
    {
        ArrayPool<byte>.Shared.Return(range);
        range = [];
        rangeLength = 0;
    }
}
