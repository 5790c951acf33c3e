using System.Runtime.InteropServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Embedding;

/// <summary>
/// A computation on a vector of rows of a graph's matrix, given their squared distances to a run of columns.
/// </summary>
internal interface IRowKernel
{
    /// <param name="firstRow">The index of the first row, relative to the rows given to <see cref="RowWalk"/>.</param>
    /// <param name="squares">The squared distances, which the kernel may overwrite.</param>
    /// <param name="results">Accumulators that start at zero and persist across runs of columns.</param>
    void Visit<T>(int firstRow, Range columns, Span<T> squares, Span<T> results)
        where T : struct, ILanes<T>;
}

/// <summary>Computes the matrix of squared distances piece by piece, without storing it.</summary>
internal static class RowWalk
{
    /// <summary>
    /// The number of columns that fit in the first-level cache. Summing run by run also keeps long sums accurate.
    /// </summary>
    public const int ShortRun = 256;

    /// <returns>The first result of every row, then the second, and so on.</returns>
    public static float[] Run<TKernel>(
        ReadOnlySpan<GraphPoint> rows,
        GraphPoint[] columns,
        int run,
        int results,
        TKernel kernel
    )
        where TKernel : struct, IRowKernel
    {
        float[] all = new float[rows.Length * results];
        Simd.Run(new Walk<TKernel>(rows, columns, run, results, kernel, all));
        return all;
    }

    private readonly ref struct Walk<TKernel>(
        ReadOnlySpan<GraphPoint> rows,
        GraphPoint[] columns,
        int run,
        int count,
        TKernel kernel,
        float[] all
    ) : ILaneKernel
        where TKernel : struct, IRowKernel
    {
        private readonly ReadOnlySpan<GraphPoint> rows = rows;

        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using var scratch = new LaneScratch<T>(GraphPoint.Dimensions + count + run);
            Span<T> points = scratch.All[..GraphPoint.Dimensions];
            Span<T> results = scratch.All.Slice(GraphPoint.Dimensions, count);
            for (int row = 0; row < rows.Length; row += T.Count)
            {
                GraphRows<T>.Load(rows[row..], points);
                results.Clear();
                for (int first = 0; first < columns.Length; first += run)
                {
                    int length = Math.Min(run, columns.Length - first);
                    Span<T> squares = scratch.All[^length..];
                    GraphRows<T>.SquaredDistances(points, columns.AsSpan(first, length), squares);
                    kernel.Visit(row, first..(first + length), squares, results);
                }

                Span<float> lanes = MemoryMarshal.Cast<T, float>(results);
                for (int result = 0; result < count; result++)
                    lanes
                        .Slice(result * T.Count, Math.Min(T.Count, rows.Length - row))
                        .CopyTo(all.AsSpan(result * rows.Length + row));
            }
        }
    }
}
