using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fitting;

/// <summary>Solves small symmetric positive-definite systems, one per lane.</summary>
internal static class PositiveDefinite
{
    // A pivot below this fraction of its diagonal entry is dominated by rounding error.
    private const float MinPivot = 1e-6f;

    /// <summary>
    /// Solves A x = b by Cholesky's A = L Lᵀ. <paramref name="a"/> is the lower triangle, row by row, and becomes L
    /// with its diagonal inverted; <paramref name="b"/> becomes x. Returns the lanes in which A was definite.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static T Solve<T>(Span<T> a, Span<T> b)
        where T : struct, ILanes<T>
    {
        T definite = LaneMath.IsFinite<T>(0f);
        for (int i = 0; i < b.Length; i++)
        {
            Span<T> row = Row(a, i);
            for (int j = 0; j < i; j++)
            {
                Span<T> above = Row(a, j);
                row[j] = SubtractDot(row[j], above[..j], row) * above[j];
            }

            T pivot = SubtractDot(row[i], row[..i], row);
            definite &= pivot > MinPivot * row[i];
            row[i] = 1f / T.Sqrt(pivot);
            b[i] = SubtractDot(b[i], row[..i], b) * row[i];
        }

        SubstituteBackwards(a, b);
        return definite;
    }

    /// <summary>Solves for another right-hand side, given the factor that <see cref="Solve"/> left.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Substitute<T>(Span<T> factor, Span<T> b)
        where T : struct, ILanes<T>
    {
        for (int i = 0; i < b.Length; i++)
        {
            Span<T> row = Row(factor, i);
            b[i] = SubtractDot(b[i], row[..i], b) * row[i];
        }

        SubstituteBackwards(factor, b);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SubstituteBackwards<T>(Span<T> factor, Span<T> b)
        where T : struct, ILanes<T>
    {
        for (int i = b.Length - 1; i >= 0; i--)
        {
            Span<T> row = Row(factor, i);
            T x = b[i] *= row[i];
            for (int j = 0; j < i; j++)
                b[j] = T.MultiplyAdd(-x, row[j], b[j]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<T> Row<T>(Span<T> triangle, int i) => triangle.Slice(i * (i + 1) >> 1, i + 1);

    /// <summary>Returns value − u · v, summed over the length of u.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T SubtractDot<T>(T value, Span<T> u, Span<T> v)
        where T : struct, ILanes<T>
    {
        for (int k = 0; k < u.Length; k++)
            T.AddProduct(ref value, -u[k], v[k]);
        return value;
    }
}
