using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using DtiCluster.Formats.Images.Headers;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Images.Decoding;

/// <summary>
/// Receives an image's samples sequentially, in pieces of any size, and keeps the requested slices as planes in native
/// byte order. It is a stream because GZipStream decompresses a third faster with CopyTo than with Read.
/// </summary>
/// <param name="spill">
/// An optional scratch file that receives each plane, in which case the memory is only a buffer.
/// </param>
internal sealed class SliceSink(ImageHeader header, SliceRange slices, MemoryPlanes memory, ScratchPlanes? spill)
    : Stream
{
    private readonly int interleaved = header.Interleaving.Volumes;
    private byte[]? interleavedSlice;
    private Memory<byte> target;
    private long slicesDone;
    private int filled;

    public bool IsComplete => slicesDone == (long)header.Grid.Shape.Depth * (header.Volumes / interleaved);

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        for (int sliceBytes = interleaved * memory.PlaneBytes; !buffer.IsEmpty && !IsComplete; )
        {
            bool wanted = slices.Contains((int)(slicesDone % header.Grid.Shape.Depth));
            if (wanted && filled == 0)
                target =
                    interleaved == 1
                        ? memory.Append()
                        : (interleavedSlice ??= ArrayPool<byte>.Shared.Rent(sliceBytes)).AsMemory(0, sliceBytes);
            int taken = Math.Min(buffer.Length, sliceBytes - filled);
            if (wanted)
                buffer[..taken].CopyTo(target.Span[filled..]);
            buffer = buffer[taken..];
            if ((filled += taken) < sliceBytes)
                break;
            if (wanted)
                Keep(target.Span);
            filled = 0;
            slicesDone = slicesDone + 1;
        }

        // NIfTI files may be padded, but surplus data in a compressed NRRD file mean that the header is wrong.
        if (!buffer.IsEmpty && header is { Format: ImageFormat.Nrrd, Data.Codec: not Codec.None })
        {
            throw new InputException(
                header.Data.Path,
                "it holds more data than its header describes",
                "Check the header's type, sizes and byte skip."
            );
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (Interlocked.Exchange(ref interleavedSlice, null) is { } rented)
            ArrayPool<byte>.Shared.Return(rented);
        base.Dispose(disposing);
    }

    private static void Swap(Span<byte> samples, int size)
    {
        if (size == 2)
            BinaryPrimitives.ReverseEndianness(
                MemoryMarshal.Cast<byte, short>(samples),
                MemoryMarshal.Cast<byte, short>(samples)
            );
        else if (size == 4)
            BinaryPrimitives.ReverseEndianness(
                MemoryMarshal.Cast<byte, int>(samples),
                MemoryMarshal.Cast<byte, int>(samples)
            );
        else if (size == 8)
            BinaryPrimitives.ReverseEndianness(
                MemoryMarshal.Cast<byte, long>(samples),
                MemoryMarshal.Cast<byte, long>(samples)
            );
    }

    /// <summary>Copies every n-th run of bytes.</summary>
    private static void CopyRuns(ReadOnlySpan<byte> source, Span<byte> plane, int runBytes, int n)
    {
        if (runBytes == 2)
            CopyEvery<short>(source, plane, n);
        else if (runBytes == 4)
            CopyEvery<int>(source, plane, n);
        else
        {
            for (int at = 0; at < plane.Length; at += runBytes)
                source.Slice(at * n, runBytes).CopyTo(plane[at..]);
        }
    }

    private static void CopyEvery<T>(ReadOnlySpan<byte> source, Span<byte> plane, int n)
        where T : unmanaged
    {
        ReadOnlySpan<T> from = MemoryMarshal.Cast<byte, T>(source);
        Span<T> to = MemoryMarshal.Cast<byte, T>(plane);
        for (int i = 0; i < to.Length; i++)
            to[i] = from[i * n];
    }

    private void Keep(Span<byte> slice)
    {
        if (header.Data is { BigEndian: true, Packing: Packing.Binary })
            Swap(slice, header.Type.Bytes());
        for (int member = 0, runBytes = header.Interleaving.Run * header.Type.Bytes(); member < interleaved; member++)
        {
            Span<byte> plane = interleaved == 1 ? slice : memory.Append().Span;
            if (interleaved > 1)
                CopyRuns(slice[(member * runBytes)..], plane, runBytes, interleaved);
            if (spill is null)
                continue;
            spill.Append(plane);
            memory.Rewind();
        }
    }
}
