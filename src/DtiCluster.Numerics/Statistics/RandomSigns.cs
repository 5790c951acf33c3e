using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// A random sign for each cluster in each of several consecutive draws. Draw 0 has only plus signs. Each draw depends
/// only on the seed and its number, so any thread of any worker can make it.
/// </summary>
/// <remarks>
/// Four values have only 16 signed sums. These are tabulated once for all draws, so that a draw costs one addition for
/// every four clusters.
/// </remarks>
internal sealed class RandomSigns
{
    private const int WordBits = 32;
    private const int GroupBits = 4;
    private const int GroupSums = 1 << GroupBits;
    private const int TableLength = WordBits / GroupBits * GroupSums;

    private readonly int clusters;
    private readonly int count;

    // For each word of 32 clusters, its bits in each draw. A set bit is a minus sign.
    private readonly uint[] words;

    public RandomSigns(int clusters, int first, int count, long seed)
    {
        this.clusters = clusters;
        this.count = count;
        words = new uint[Padded(clusters) / WordBits * count];
        for (int draw = first == 0 ? 1 : 0; draw < count; draw++)
        {
            var random = new SeededRandom(seed, first + draw);
            for (int at = draw; at < words.Length; at += count)
                words[at] = (uint)(random.Uniform() * (1L << WordBits));
        }
    }

    /// <summary>The fraction of the draws in which all clusters have the same sign, which reproduce the observed |t|.</summary>
    public double FractionUniform =>
        Enumerable
            .Range(0, count)
            .Average(draw =>
                Enumerable.Range(0, clusters).All(cluster => this[draw, cluster] == this[draw, 0]) ? 1.0 : 0
            );

    /// <summary>The sign of a cluster, with the draws counted from the first of this instance.</summary>
    public int this[int draw, int cluster] =>
        (words[cluster / WordBits * count + draw] >> (cluster % WordBits) & 1) == 0 ? 1 : -1;

    /// <summary>The length to which the values of <see cref="Sum"/> must be padded with zeros.</summary>
    public static int Padded(int clusters) => (clusters + WordBits - 1) / WordBits * WordBits;

    /// <summary>Computes Σ sign · value over the clusters, for as many draws as there are sums.</summary>
    public void Sum<T>(Span<T> values, int firstDraw, Span<T> sums)
        where T : struct, ILanes<T>
    {
        using LaneScratch<T> table = new(TableLength);
        sums.Clear();
        for (int word = 0; word < values.Length / WordBits; word++)
        {
            for (int group = 0; group < WordBits / GroupBits; group++)
                Tabulate(
                    values.Slice(word * WordBits + group * GroupBits, GroupBits),
                    table.All[(group * GroupSums)..]
                );
            Accumulate(table.All, words.AsSpan(word * count + firstDraw, sums.Length), sums);
        }
    }

    /// <summary>Entry i is the sum of the values, with a minus sign on those whose bit is set in i.</summary>
    private static void Tabulate<T>(Span<T> values, Span<T> table)
        where T : struct, ILanes<T>
    {
        table[0] = (values[0] + values[1]) + (values[2] + values[3]);
        for (int bit = 0; bit < GroupBits; bit++)
        {
            T twice = values[bit] + values[bit];
            for (int i = 0; i < 1 << bit; i++)
                table[i + (1 << bit)] = table[i] - twice;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Accumulate<T>(Span<T> tables, ReadOnlySpan<uint> signs, Span<T> sums)
        where T : struct, ILanes<T>
    {
        Span<T> table = tables[..TableLength];
        for (int draw = 0; draw < sums.Length; draw++)
        {
            uint bits = signs[draw];
            T low = (Entry(table, bits, 0) + Entry(table, bits, 1)) + (Entry(table, bits, 2) + Entry(table, bits, 3));
            T high = (Entry(table, bits, 4) + Entry(table, bits, 5)) + (Entry(table, bits, 6) + Entry(table, bits, 7));
            sums[draw] += low + high;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Entry<T>(Span<T> table, uint bits, int group) =>
        table[group * GroupSums + (int)(bits >> (group * GroupBits) & (GroupSums - 1))];
}
