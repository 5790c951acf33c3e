using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace DtiCluster.Formats.Compression;

/// <summary>
/// Independently compressed bytes that end on a byte boundary, so that blocks from any thread or node can be joined
/// into one gzip stream. A block is stored as the CRC and length of the uncompressed bytes, followed by the deflate
/// data.
/// </summary>
internal readonly struct DeflatedBlock(byte[] stored)
{
    private const int HeaderBytes = 8;

    public byte[] Stored => stored;

    public uint Crc => BinaryPrimitives.ReadUInt32LittleEndian(stored);

    public int PlainLength => BinaryPrimitives.ReadInt32LittleEndian(stored.AsSpan(4));

    public ReadOnlySpan<byte> Deflated => stored.AsSpan(HeaderBytes);

    public static DeflatedBlock Of(
        ReadOnlySpan<byte> plain,
        ZLibCompressionStrategy strategy = ZLibCompressionStrategy.Default
    )
    {
        using var memory = new MemoryStream();
        using var deflater = new DeflateStream(memory, new ZLibCompressionOptions { CompressionStrategy = strategy });
        deflater.Write(plain);
        deflater.Flush();
        return Frame(plain, memory.GetBuffer().AsSpan(0, (int)memory.Length));
    }

    public static DeflatedBlock OfFloats(ReadOnlySpan<float> values)
    {
        ReadOnlySpan<byte> plain = MemoryMarshal.AsBytes(values);
        byte[] scratch = ArrayPool<byte>.Shared.Rent(NoiseDeflater.MaxBytes(values.Length));
        DeflatedBlock block = NoiseDeflater.TryDeflate(MemoryMarshal.Cast<float, uint>(values), scratch, out int length)
            ? Frame(plain, scratch.AsSpan(0, length))
            : Of(plain);
        ArrayPool<byte>.Shared.Return(scratch);
        return block;
    }

    /// <summary>Recompresses several blocks as one.</summary>
    public static DeflatedBlock Merge(IReadOnlyList<DeflatedBlock> blocks)
    {
        using var joined = new MemoryStream();
        foreach (DeflatedBlock block in blocks)
            joined.Write(block.Deflated);
        joined.Position = 0;

        int length = blocks.Sum(block => block.PlainLength);
        byte[] plain = ArrayPool<byte>.Shared.Rent(length);
        using (var inflater = new DeflateStream(joined, CompressionMode.Decompress))
            inflater.ReadExactly(plain, 0, length);
        DeflatedBlock merged = Of(plain.AsSpan(0, length));
        ArrayPool<byte>.Shared.Return(plain);
        return merged;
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
