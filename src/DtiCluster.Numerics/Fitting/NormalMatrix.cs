using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Fitting;

/// <summary>Forms the lower triangle of XᵀWX, row by row, from a table of the products xᵢⱼ xᵢₖ.</summary>
internal sealed class NormalMatrix
{
    private readonly DesignTable products;

    // For each entry of the triangle, the column of the table that it is a multiple of. It is empty if none is shared.
    private readonly (int Column, float Factor)[] shared = [];

    /// <summary>Gives every entry a column of its own.</summary>
    public NormalMatrix(Matrix<double> x)
    {
        List<(int Row, int Column)> triangle = LowerTriangle(x.ColumnCount);
        products = Tabulate(x, triangle);
        Length = products.PaddedColumns;
    }

    /// <summary>
    /// Shares columns between entries whose products are the same monomial. That leaves 95 of the kurtosis model's 253.
    /// </summary>
    /// <param name="monomials">Each column of X, as a coefficient times the powers of √b g along x, y and z.</param>
    public NormalMatrix(Matrix<double> x, IReadOnlyList<(double Coefficient, int X, int Y, int Z)> monomials)
    {
        List<(int Row, int Column)> triangle = LowerTriangle(x.ColumnCount);
        (int, int, int) Powers((int Row, int Column) entry)
        {
            (var p, var q) = (monomials[entry.Row], monomials[entry.Column]);
            return (p.X + q.X, p.Y + q.Y, p.Z + q.Z);
        }

        double Coefficient((int Row, int Column) entry) =>
            monomials[entry.Row].Coefficient * monomials[entry.Column].Coefficient;

        List<(int Row, int Column)> distinct = [.. triangle.DistinctBy(Powers)];
        products = Tabulate(x, distinct);
        shared =
        [
            .. from entry in triangle
            let column = distinct.FindIndex(other => Powers(other) == Powers(entry))
            select (column, (float)(Coefficient(entry) / Coefficient(distinct[column]))),
        ];
        Length = Math.Max(triangle.Count, products.PaddedColumns);
    }

    /// <summary>The number of vectors that <see cref="Form"/> writes.</summary>
    public int Length { get; }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Form<T>(ReadOnlySpan<T> weights, Span<T> normal)
        where T : struct, ILanes<T>
    {
        products.Project(weights, normal);

        // No entry's column lies after the entry, so going backwards overwrites no column that is still needed.
        for (int entry = shared.Length - 1; entry >= 0; entry--)
            normal[entry] = shared[entry].Factor * normal[shared[entry].Column];
    }

    private static DesignTable Tabulate(Matrix<double> x, List<(int Row, int Column)> entries) =>
        new(x.RowCount, entries.Count, (i, k) => x[i, entries[k].Row] * x[i, entries[k].Column]);

    private static List<(int Row, int Column)> LowerTriangle(int size)
    {
        List<(int Row, int Column)> entries = [];
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
                entries.Add((row, column));
        }

        return entries;
    }
}
