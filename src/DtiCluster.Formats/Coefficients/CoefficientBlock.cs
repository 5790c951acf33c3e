using System.IO.Compression;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Formats.Coefficients;

/// <summary>
/// One slice as a zlib stream. It starts with a flag byte per voxel, in which bit 0 is the mask and bit 1 marks a kept
/// coefficient. The eight components of each kept coefficient follow, quantised, as zigzag base-128 integers.
/// </summary>
internal static class CoefficientBlock
{
    private const int Inside = 1;
    private const int Kept = 2;

    // The maximum compression ratio of deflate, which encodes 258 bytes in two bits.
    private const int BestRatio = 1032;

    /// <summary>The minimum length of a block with the given number of voxels.</summary>
    public static int MinBytes(int voxels) => 1 + voxels / BestRatio;

    public static byte[] Encode(Slice spectrum, Slice mask, float quantum)
    {
        byte[] flags = new byte[mask.Voxels];
        using var numbers = new MemoryStream();
        using var writer = new BinaryWriter(numbers);
        Span<int> parts = stackalloc int[spectrum.Channels];
        ReadOnlySpan<float> values = spectrum.All;
        ReadOnlySpan<float> inside = mask[0];
        for (int voxel = 0; voxel < flags.Length; voxel++)
        {
            for (int channel = 0; channel < parts.Length; channel++)
                parts[channel] = (int)MathF.Round(values[channel * spectrum.Stride + voxel] / quantum);
            bool kept = parts.ContainsAnyExcept(0);
            flags[voxel] = (byte)((inside[voxel] > 0 ? Inside : 0) | (kept ? Kept : 0));
            foreach (int part in kept ? parts : [])
                writer.Write7BitEncodedInt((part << 1) ^ (part >> 31));
        }

        using var block = new MemoryStream();
        var runsOnly = new ZLibCompressionOptions { CompressionStrategy = ZLibCompressionStrategy.RunLengthEncoding };
        using (var deflater = new ZLibStream(block, runsOnly, leaveOpen: true))
        {
            // Flush in between, so that the flags and the numbers get separate Huffman codes.
            deflater.Write(flags);
            deflater.Flush();
            numbers.WriteTo(deflater);
        }

        return block.ToArray();
    }

    /// <summary>Decodes a block into two zeroed slices. Returns false if the block is invalid.</summary>
    public static bool TryDecode(byte[] block, float quantum, Slice spectrum, Slice mask)
    {
        using var plain = new BufferedStream(new ZLibStream(new MemoryStream(block), CompressionMode.Decompress));
        using var reader = new BinaryReader(plain);
        byte[] flags = new byte[mask.Voxels];
        Span<float> values = spectrum.All;
        Span<float> inside = mask[0];
        try
        {
            plain.ReadExactly(flags);
            for (int voxel = 0; voxel < flags.Length; voxel++)
            {
                inside[voxel] = flags[voxel] & Inside;
                for (int channel = 0; (flags[voxel] & Kept) != 0 && channel < spectrum.Channels; channel++)
                {
                    int zigzag = reader.Read7BitEncodedInt();
                    values[channel * spectrum.Stride + voxel] = quantum * ((zigzag >>> 1) ^ -(zigzag & 1));
                }
            }

            // Reading to the end makes zlib verify its checksum.
            return plain.ReadByte() < 0 && !flags.AsSpan().ContainsAnyExceptInRange<byte>(0, Inside | Kept);
        }
        catch (Exception fault) when (fault is InvalidDataException or IOException or FormatException)
        {
            return false;
        }
    }
}
