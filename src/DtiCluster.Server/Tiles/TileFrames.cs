using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Server.Tiles;

/// <summary>A part on the wire: its length (4 bytes), its XXH3 checksum (8 bytes), and its bytes.</summary>
internal static class TileFrames
{
    private const int HeaderBytes = sizeof(int) + sizeof(ulong);

    /// <summary>
    /// The server buffers each write in full, so a large part is written in pieces of this size as the reader accepts
    /// them.
    /// </summary>
    private const int PieceBytes = 256 << 10;

    public static async Task Write(Stream stream, ReadOnlyMemory<byte> part, CancellationToken cancellation)
    {
        byte[] header = new byte[HeaderBytes];
        BinaryPrimitives.WriteInt32LittleEndian(header, part.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(header.AsSpan(sizeof(int)), XxHash3.HashToUInt64(part.Span));
        await stream.WriteAsync(header, cancellation);
        for (; !part.IsEmpty; part = part[Math.Min(PieceBytes, part.Length)..])
            await stream.WriteAsync(part[..Math.Min(PieceBytes, part.Length)], cancellation);
    }

    /// <param name="receive">Called with verified bytes that are valid only during the call.</param>
    public static async Task Read(Stream stream, Action<ReadOnlyMemory<byte>> receive, CancellationToken cancellation)
    {
        byte[] header = new byte[HeaderBytes];
        await stream.ReadExactlyAsync(header, cancellation);
        int length = BinaryPrimitives.ReadInt32LittleEndian(header);
        byte[] buffer = ArrayPool<byte>.Shared.Rent(length >= 0 ? length : throw Damaged());
        try
        {
            await stream.ReadExactlyAsync(buffer.AsMemory(0, length), cancellation);
            if (
                XxHash3.HashToUInt64(buffer.AsSpan(0, length))
                != BinaryPrimitives.ReadUInt64LittleEndian(header.AsSpan(sizeof(int)))
            )
                throw Damaged();
            receive(buffer.AsMemory(0, length));
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private static TransferException Damaged() => new("a tile arrived damaged: its checksum is wrong");
}
