namespace DtiCluster.Formats.Compression;

/// <summary>Deflate's canonical prefix codes (RFC 1951, section 3.2.2).</summary>
internal static class HuffmanCode
{
    private const int SymbolBits = 9;

    /// <summary>
    /// Assigns a code of at most <paramref name="longest"/> bits to each symbol that occurs. At least two symbols must
    /// occur.
    /// </summary>
    public static void Build(ReadOnlySpan<int> counts, int longest, Span<Bits> codes)
    {
        Span<long> byCount = stackalloc long[counts.Length];
        int used = 0;
        for (int symbol = 0; symbol < counts.Length; symbol++)
        {
            if (counts[symbol] > 0)
                byCount[used++] = (long)counts[symbol] << SymbolBits | (uint)symbol;
        }

        byCount = byCount[..used];
        byCount.Sort();

        // Limit the tree's depth by raising the counts of the rarest symbols.
        Span<int> depths = stackalloc int[2 * used - 1];
        for (long minCount = 1; Grow(byCount, minCount, depths) > longest; )
            minCount *= 2;

        codes.Clear();
        for (int leaf = 0; leaf < used; leaf++)
            codes[(int)byCount[leaf] & ((1 << SymbolBits) - 1)] = new(0, depths[leaf]);
        Number(codes, longest);
    }

    /// <summary>
    /// Builds the Huffman tree and returns its depth. Its nodes are the sorted leaves, followed by the internal nodes
    /// in order of creation.
    /// </summary>
    private static int Grow(ReadOnlySpan<long> leaves, long minCount, Span<int> depths)
    {
        Span<long> weights = stackalloc long[depths.Length];
        Span<int> parents = stackalloc int[depths.Length];
        for (int i = 0; i < leaves.Length; i++)
            weights[i] = Math.Max(leaves[i] >> SymbolBits, minCount);

        // Internal nodes are created in order of increasing weight, so the lightest node is the next leaf or the next
        // internal node.
        for (int made = leaves.Length, leaf = 0, union = made; made < depths.Length; made++)
        {
            for (int child = 0; child < 2; child++)
            {
                int lightest =
                    leaf < leaves.Length && (union == made || weights[leaf] <= weights[union]) ? leaf++ : union++;
                parents[lightest] = made;
                weights[made] += weights[lightest];
            }
        }

        depths[^1] = 0;
        for (int node = depths.Length - 2; node >= 0; node--)
            depths[node] = depths[parents[node]] + 1;
        return depths[0];
    }

    /// <summary>
    /// Assigns consecutive codes, shortest first, and reverses them because deflate sends a code's highest bit first.
    /// </summary>
    private static void Number(Span<Bits> codes, int longest)
    {
        Span<int> next = stackalloc int[longest + 2];
        foreach (Bits code in codes)
            next[code.Count + 1] += Math.Sign(code.Count);
        for (int length = 1; length <= longest; length++)
            next[length] = 2 * (next[length - 1] + next[length]);
        foreach (ref Bits code in codes)
            code = new(Reversed(next[code.Count]++) >> (16 - code.Count), code.Count);
    }

    private static uint Reversed(int sixteenBits)
    {
        int bits = (sixteenBits & 0x5555) << 1 | (sixteenBits >> 1 & 0x5555);
        bits = (bits & 0x3333) << 2 | (bits >> 2 & 0x3333);
        bits = (bits & 0x0F0F) << 4 | (bits >> 4 & 0x0F0F);
        return (uint)((bits & 0xFF) << 8 | bits >> 8);
    }
}
