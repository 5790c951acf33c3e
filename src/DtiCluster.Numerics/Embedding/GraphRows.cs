using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Embedding;

/// <summary>
/// The loops over pairs of points, which dominate the diffusion map's running time. Each lane is one row of the graph's
/// matrix, and a span of vectors is a run of its columns. Lanes are independent. The loops are separate methods so that
/// each fits in sixteen registers.
/// </summary>
internal static class GraphRows<T>
    where T : struct, ILanes<T>
{
    /// <summary>Computes d² between each row's point and each column's point.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void SquaredDistances(ReadOnlySpan<T> rows, ReadOnlySpan<GraphPoint> columns, Span<T> squares)
    {
        T x0 = rows[0];
        T x1 = rows[1];
        T x2 = rows[2];
        T x3 = rows[3];
        T x4 = rows[4];
        T x5 = rows[5];
        squares = squares[..columns.Length];
        for (int j = 0; j < columns.Length; j++)
        {
            ref readonly GraphPoint y = ref columns[j];
            T d = x0 - y[0];
            T half = PlusSquare(PlusSquare(d * d, x1 - y[1]), x2 - y[2]);
            squares[j] = PlusSquare(PlusSquare(PlusSquare(half, x3 - y[3]), x4 - y[4]), x5 - y[5]);
        }
    }

    /// <summary>
    /// Loads the first points into the lanes, one vector per coordinate. Spare lanes repeat the last point.
    /// </summary>
    public static void Load(ReadOnlySpan<GraphPoint> points, Span<T> rows)
    {
        Span<float> lanes = MemoryMarshal.Cast<T, float>(rows);
        for (int lane = 0; lane < T.Count; lane++)
        {
            for (int axis = 0; axis < GraphPoint.Dimensions; axis++)
                lanes[axis * T.Count + lane] = points[Math.Min(lane, points.Length - 1)][axis];
        }
    }

    /// <summary>Computes Σ weight / (d² + softening), with one division for every two columns.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static T Closeness(ReadOnlySpan<T> squares, ReadOnlySpan<GraphPoint> columns, float softening)
    {
        T sum = 0f;
        T soft = softening;
        for (int j = 1; j < columns.Length; j += 2)
        {
            T a = squares[j - 1] + soft;
            T b = squares[j] + soft;
            sum += T.MultiplyAdd(b, columns[j - 1].Weight, a * columns[j].Weight) / (a * b);
        }

        return columns.Length % 2 == 0 ? sum : sum + columns[^1].Weight / (squares[columns.Length - 1] + soft);
    }

    /// <summary>The smallest d² above a bound, or the largest float if there is none.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static T Nearest(ReadOnlySpan<T> squares, float above)
    {
        T smallest = float.MaxValue;
        foreach (T square in squares)
            smallest = T.Min(smallest, T.Select(square > above, square, float.MaxValue));
        return smallest;
    }

    /// <summary>Replaces each d² with exp(−(d² − shift) / σᵢσⱼ), given 1 / σ of the rows and of the columns.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Weigh(Span<T> squares, T shift, T sharpness, ReadOnlySpan<float> columnSharpness)
    {
        T slope = LaneMath.Log2OfE * sharpness;
        squares = squares[..columnSharpness.Length];
        for (int j = 0; j < columnSharpness.Length; j++)
            squares[j] = LaneMath.PowerOfTwo((shift - squares[j]) * slope * columnSharpness[j]);
    }

    /// <summary>
    /// Adds Σ weight · value to four sums. Even and odd columns are summed separately, to hide the latency of the
    /// additions.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Accumulate(ReadOnlySpan<T> weights, ReadOnlySpan<Vector4> values, Span<T> sums)
    {
        T a0 = 0f;
        T a1 = 0f;
        T a2 = 0f;
        T a3 = 0f;
        T b0 = 0f;
        T b1 = 0f;
        T b2 = 0f;
        T b3 = 0f;
        weights = weights[..values.Length];
        for (int j = 1; j < values.Length; j += 2)
        {
            Add(weights[j - 1], in values[j - 1], ref a0, ref a1, ref a2, ref a3);
            Add(weights[j], in values[j], ref b0, ref b1, ref b2, ref b3);
        }

        if (values.Length % 2 == 1)
            Add(weights[^1], in values[^1], ref a0, ref a1, ref a2, ref a3);
        sums[0] += a0 + b0;
        sums[1] += a1 + b1;
        sums[2] += a2 + b2;
        sums[3] += a3 + b3;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(T weight, in Vector4 value, ref T x, ref T y, ref T z, ref T w)
    {
        T.AddProduct(ref x, weight, value.X);
        T.AddProduct(ref y, weight, value.Y);
        T.AddProduct(ref z, weight, value.Z);
        T.AddProduct(ref w, weight, value.W);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T PlusSquare(T sum, T d) => T.MultiplyAdd(d, d, sum);
}
