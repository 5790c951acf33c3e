using System.Numerics;
using System.Runtime.CompilerServices;

namespace DtiCluster.Formats.Compression;

/// <summary>
/// Deflates noisy floats on a background of zeros (RFC 1951). Such floats do not repeat, so the search for matches,
/// which dominates zlib's time, finds only the background. This encoder writes a run of zeros as a match at distance 1,
/// and Huffman-codes everything else.
/// </summary>
internal static class NoiseDeflater
{
    private const int EndOfBlock = 256;
    private const int Symbols = 286;
    private const int ShortestMatch = 3;
    private const int LongestMatch = 258;

    // The maximum code length, chosen so that four codes fit in one write.
    private const int LongestCode = 14;

    private static ReadOnlySpan<byte> LengthCodeOrder =>
        [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

    public static int MaxBytes(int words) => words * 4 * LongestCode / 8 + 512;

    /// <summary>
    /// Writes blocks that end on a byte boundary. Returns false if the words repeat, so that zlib would compress them
    /// better.
    /// </summary>
    public static bool TryDeflate(ReadOnlySpan<uint> words, Span<byte> output, out int length)
    {
        Span<int> counts = stackalloc int[Symbols];
        length = 0;
        if (!Count(words, counts))
            return false;

        Span<Bits> codes = stackalloc Bits[Symbols];
        HuffmanCode.Build(counts, LongestCode, codes);
        var writer = new BitWriter(output);
        WriteHeader(ref writer, codes);
        while (!words.IsEmpty)
        {
            WriteZeros(ref writer, TakeZeros(ref words), codes);
            WriteLiterals(ref writer, TakeOthers(ref words), codes);
        }

        // An empty stored block aligns the stream to a byte boundary.
        writer.Write(codes[EndOfBlock] + new Bits(0, 3));
        writer.FillByte();
        writer.Write(new(0xFFFF0000, 32));
        length = writer.Length;
        return true;
    }

    /// <summary>Counts the symbols, and returns whether the words look like noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Count(ReadOnlySpan<uint> words, Span<int> counts)
    {
        Span<int> secondBytes = stackalloc int[256];
        counts[EndOfBlock] = 1;
        while (!words.IsEmpty)
        {
            int zeros = TakeZeros(ref words);
            counts[0] += Math.Sign(zeros);
            for (zeros--; zeros > 0; )
                counts[TakeMatch(ref zeros).Symbol]++;
            foreach (uint word in TakeOthers(ref words))
            {
                counts[(byte)word]++;
                secondBytes[(byte)(word >> 8)]++;
                counts[(byte)(word >> 16)]++;
                counts[(byte)(word >> 24)]++;
            }
        }

        double total = 0;
        double squares = 0;
        for (int value = 0; value < 256; value++)
        {
            counts[value] += secondBytes[value];
            total = total + secondBytes[value];
            squares = squares + (double)secondBytes[value] * secondBytes[value];
        }

        // In noise, a byte from the middle of the mantissa is uniform, with χ² = 255 ± 23. If each value occurs r
        // times, χ² is r times as large.
        return total == 0 || 256 * squares / total - total < 1.4 * 255;
    }

    private static void WriteHeader(ref BitWriter writer, scoped ReadOnlySpan<Bits> codes)
    {
        // Only distance 1 is used, but some readers require a complete code, so declare two distances of one bit each.
        Span<int> counts = stackalloc int[LengthCodeOrder.Length];
        counts[1] = 2;
        foreach (Bits code in codes)
            counts[code.Count]++;
        Span<Bits> lengthCodes = stackalloc Bits[counts.Length];
        HuffmanCode.Build(counts, 7, lengthCodes);

        // The fields are: not the final block; dynamic codes; the numbers of literal, distance and code-length codes.
        writer.Write(
            new Bits(0, 1) + new Bits(2, 2) + new Bits(Symbols - 257, 5) + new Bits(2 - 1, 5) + new Bits(19 - 4, 4)
        );
        foreach (byte length in LengthCodeOrder)
            writer.Write(new((ulong)lengthCodes[length].Count, 3));
        foreach (Bits code in codes)
            writer.Write(lengthCodes[code.Count]);
        writer.Write(lengthCodes[1] + lengthCodes[1]);
    }

    /// <summary>Writes one literal zero, followed by matches that copy it.</summary>
    private static void WriteZeros(ref BitWriter writer, int bytes, scoped ReadOnlySpan<Bits> codes)
    {
        if (bytes-- > 0)
            writer.Write(codes[0]);
        while (bytes > 0)
        {
            (int symbol, Bits extra) = TakeMatch(ref bytes);
            writer.Write(codes[symbol] + extra + new Bits(0, 1));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WriteLiterals(
        ref BitWriter writer,
        scoped ReadOnlySpan<uint> words,
        scoped ReadOnlySpan<Bits> codes
    )
    {
        // A local copy of the writer stays in registers.
        BitWriter local = writer;
        codes = codes[..256];
        foreach (uint word in words)
            local.Write(
                codes[(byte)word] + codes[(byte)(word >> 8)] + (codes[(byte)(word >> 16)] + codes[(byte)(word >> 24)])
            );
        writer = local;
    }

    /// <summary>Takes the longest match that leaves either no bytes or enough for another match.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int Symbol, Bits Extra) TakeMatch(ref int bytes)
    {
        int length = bytes <= LongestMatch ? bytes : Math.Min(LongestMatch, bytes - ShortestMatch);
        bytes -= length;
        int beyond = length - ShortestMatch;
        int extra = Math.Max(BitOperations.Log2((uint)beyond) - 2, 0);
        return length == LongestMatch
            ? (Symbols - 1, default)
            : (EndOfBlock + 1 + 4 * extra + (beyond >> extra), new((uint)beyond & ((1u << extra) - 1), extra));
    }

    /// <returns>The length of the run of zeros, in bytes.</returns>
    private static int TakeZeros(scoped ref ReadOnlySpan<uint> words) =>
        sizeof(uint) * Take(ref words, words.IndexOfAnyExcept(0u)).Length;

    private static ReadOnlySpan<uint> TakeOthers(scoped ref ReadOnlySpan<uint> words) =>
        Take(ref words, words.IndexOf(0u));

    private static ReadOnlySpan<uint> Take(scoped ref ReadOnlySpan<uint> words, int end)
    {
        ReadOnlySpan<uint> taken = end < 0 ? words : words[..end];
        words = words[taken.Length..];
        return taken;
    }
}
