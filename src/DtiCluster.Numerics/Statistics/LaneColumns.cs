using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>Sums over the rows of a column, with a different element's column in each lane.</summary>
internal static class LaneColumns
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Dot<T>(Span<T> a, Span<T> b)
        where T : struct, ILanes<T>
    {
        T sum = 0f;
        for (int row = 0; row < a.Length; row++)
            T.AddProduct(ref sum, a[row], b[row]);
        return sum;
    }

    public static T Dot<T>(Span<T> a, float[] b)
        where T : struct, ILanes<T>
    {
        T sum = 0f;
        for (int row = 0; row < a.Length; row++)
            T.AddProduct(ref sum, a[row], b[row]);
        return sum;
    }

    /// <summary>Scales the column to unit length, or to zero where its squared length is at most the threshold.</summary>
    /// <returns>1 in the lanes where the column is kept, and 0 in the others.</returns>
    public static T Normalise<T>(Span<T> column, T threshold)
        where T : struct, ILanes<T>
    {
        T square = Dot(column, column);
        T scale = (square > threshold) & (1f / T.Sqrt(square));
        foreach (ref T value in column)
            value *= scale;
        return (square > threshold) & 1f;
    }

    /// <param name="present">1 in the rows that count, and 0 in the others, which stay as they are.</param>
    public static void Centre<T>(Span<T> column, Span<T> present)
        where T : struct, ILanes<T>
    {
        T mean = LaneMath.Over(Dot(column, present), Dot(present, present));
        for (int row = 0; row < column.Length; row++)
            column[row] -= mean * present[row];
    }
}
