using System.Numerics;
using System.Runtime.CompilerServices;

namespace DtiCluster.Numerics.Lanes;

/// <summary>
/// Batcher's merge-exchange sort. Its comparisons do not depend on the data, so all lanes are sorted independently at
/// once.
/// </summary>
internal static class Sorting
{
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Descending<T>(Span<T> values)
        where T : struct, ILanes<T>
    {
        int half = (int)BitOperations.RoundUpToPowerOf2((uint)values.Length) / 2;
        for (int bit = half; bit > 0; bit /= 2)
        {
            Exchange(values, bit, bit, 0);
            for (int span = half; span > bit; span /= 2)
                Exchange(values, span - bit, bit, bit);
        }
    }

    /// <summary>Orders each pair (i, i + distance) for which i &amp; bit equals the given state.</summary>
    private static void Exchange<T>(Span<T> values, int distance, int bit, int state)
        where T : struct, ILanes<T>
    {
        for (int i = 0; i + distance < values.Length; i++)
        {
            if ((i & bit) != state)
                continue;
            T a = values[i];
            T b = values[i + distance];
            values[i] = T.Max(a, b);
            values[i + distance] = T.Min(a, b);
        }
    }
}
