using System.Buffers.Binary;

namespace DtiCluster.Formats.Compression;

/// <summary>
/// Writes deflated blocks as one gzip member (RFC 1952) with no name or timestamp, so that equal data give identical
/// files.
/// </summary>
internal sealed class GzipJoiner
{
    // The CRC-32 polynomial. Polynomials over GF(2) are stored with x⁰ in the top bit.
    private const uint Polynomial = 0xEDB88320;
    private const uint One = 1u << 31;
    private const uint XToThe8 = One >> 8;

    // The size of a batch. Each block has about a hundred bytes of overhead, so a batch of small blocks is recompressed
    // as one.
    private const int BatchBytes = 2 << 20;
    private const int SmallBlockBytes = 2000;

    private readonly Stream stream;
    private readonly List<DeflatedBlock> batch = [];
    private (long Plain, long Deflated) batched;
    private (int Length, uint Factor) shift = (0, One);
    private uint crc;
    private uint length;

    public GzipJoiner(Stream stream)
    {
        this.stream = stream;
        stream.Write([0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0xFF]);
    }

    public void Append(DeflatedBlock block)
    {
        batch.Add(block);
        batched = (batched.Plain + block.PlainLength, batched.Deflated + block.Deflated.Length);
        if (batched.Plain >= BatchBytes)
            WriteBatch();
    }

    public void Finish()
    {
        WriteBatch();

        // An empty final block, then the trailer.
        Span<byte> end = [3, 0, 0, 0, 0, 0, 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32LittleEndian(end[2..], crc);
        BinaryPrimitives.WriteUInt32LittleEndian(end[6..], length);
        stream.Write(end);
    }

    private void WriteBatch()
    {
        bool merge = batch.Count > 1 && batched.Deflated < batch.Count * SmallBlockBytes;
        foreach (DeflatedBlock block in merge ? [DeflatedBlock.Merge(batch)] : batch)
        {
            // crc(A B) = crc(A) · x^(8 |B|) + crc(B)
            if (shift.Length != block.PlainLength)
                shift = (block.PlainLength, Power(XToThe8, block.PlainLength));
            crc = Multiply(crc, shift.Factor) ^ block.Crc;
            length += (uint)block.PlainLength;
            stream.Write(block.Deflated);
        }

        batch.Clear();
        batched = default;
    }

    private static uint Power(uint factor, int exponent) =>
        exponent == 0 ? One : Multiply(Power(Multiply(factor, factor), exponent / 2), exponent % 2 == 1 ? factor : One);

    private static uint Multiply(uint a, uint b)
    {
        uint product = 0;
        for (; a != 0; a <<= 1)
        {
            product ^= (a & One) != 0 ? b : 0;
            b = (b >> 1) ^ ((b & 1) != 0 ? Polynomial : 0);
        }

        return product;
    }
}
