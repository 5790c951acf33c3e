using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>Sums over the rows of a column, with another voxel's column in each lane.</summary>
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

    /// <summary>Gives the column the length 1, or 0 where its square is no more than the least.</summary>
    /// <returns>1 where it is kept.</returns>
    public static T Normalise<T>(Span<T> column, T least)
        where T : struct, ILanes<T>
    {
        T square = Dot(column, column);
        T scale = (square > least) & (1f / T.Sqrt(square));
        foreach (ref T value in column)
            value *= scale;
        return (square > least) & 1f;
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
