using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// The factorisation A = LLᵀ in each lane, for matrices whose entries are at most about 1. A matrix is stored as its
/// lower triangle, row by row.
/// </summary>
internal static class Cholesky
{
    /// <summary>
    /// The smallest pivot. A smaller one is dominated by rounding error, and is raised to this value.
    /// </summary>
    public const float MinPivot = 1e-6f;

    /// <summary>The number of entries in a triangle with this many rows, which is also where the next row starts.</summary>
    public static int Entries(int rows) => rows * (rows + 1) / 2;

    /// <summary>Replaces A by L, but with the reciprocals of L's diagonal.</summary>
    public static void Factor<T>(Span<T> matrix, int rows)
        where T : struct, ILanes<T>
    {
        for (int i = 0; i < rows; i++)
        {
            Span<T> row = matrix.Slice(Entries(i), i + 1);
            T pivot = row[i] - Solve(matrix, row[..i]);
            row[i] = 1f / T.Sqrt(T.Max(pivot, MinPivot));
        }
    }

    /// <summary>Replaces b by L⁻¹b.</summary>
    /// <returns>Its squared length, which is bᵀA⁻¹b.</returns>
    public static T Solve<T>(Span<T> factor, Span<T> vector)
        where T : struct, ILanes<T>
    {
        T square = 0f;
        for (int i = 0; i < vector.Length; i++)
        {
            Span<T> row = factor.Slice(Entries(i), i + 1);
            T known = 0f;
            for (int j = 0; j < i; j++)
                T.AddProduct(ref known, row[j], vector[j]);
            vector[i] = (vector[i] - known) * row[i];
            T.AddProduct(ref square, vector[i], vector[i]);
        }

        return square;
    }
}
