using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace DtiCluster.Formats.Compression;

/// <summary>
/// Bytes compressed on their own and ending on a byte boundary, so that blocks made by any thread or node join into one gzip
/// stream. It is stored as the plain bytes' CRC and count, then the deflate data.
/// </summary>
internal readonly struct DeflatedBlock(byte[] stored)
{
    private const int HeaderBytes = 8;

    public byte[] Stored => stored;

    public uint Crc => BinaryPrimitives.ReadUInt32LittleEndian(stored);

    public int PlainLength => BinaryPrimitives.ReadInt32LittleEndian(stored.AsSpan(4));

    public ReadOnlySpan<byte> Deflated => stored.AsSpan(HeaderBytes);

    public static DeflatedBlock Of(ReadOnlySpan<byte> plain)
    {
        using var memory = new MemoryStream();
        using var deflater = new DeflateStream(memory, CompressionLevel.Optimal);
        deflater.Write(plain);
        deflater.Flush();
        return Frame(plain, memory.GetBuffer().AsSpan(0, (int)memory.Length));
    }

    private static DeflatedBlock Frame(ReadOnlySpan<byte> plain, ReadOnlySpan<byte> deflated)
    {
        byte[] stored = GC.AllocateUninitializedArray<byte>(HeaderBytes + deflated.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(stored, Crc32.HashToUInt32(plain));
        BinaryPrimitives.WriteInt32LittleEndian(stored.AsSpan(4), plain.Length);
        deflated.CopyTo(stored.AsSpan(HeaderBytes));
        return new(stored);
    }
}
