using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// Columns of a design under each permutation of a batch, laid out so that one pass over an element's values gives its
/// dot products with eight of them.
/// </summary>
internal sealed class PermutedColumns(float[][] columns)
{
    /// <summary>The number of permutations in a batch, which is a multiple of a strip's width.</summary>
    public const int Batch = 16;

    private const int StripWidth = 8;

    private readonly int rows = columns[0].Length;
    private readonly Strip[] strips = new Strip[Batch * columns.Length / StripWidth * columns[0].Length];

    /// <summary>The number of columns in one permutation.</summary>
    public int Count => columns.Length;

    /// <param name="orders">Each permutation's order of the rows, in turn.</param>
    public void Arrange(ReadOnlySpan<int> orders)
    {
        for (int product = 0; product < Batch * Count; product++)
        {
            ReadOnlySpan<int> order = orders.Slice(product / Count * rows, rows);
            Span<Strip> strip = strips.AsSpan(product / StripWidth * rows, rows);
            float[] column = columns[product % Count];
            for (int row = 0; row < rows; row++)
                strip[row][product % StripWidth] = column[order[row]];
        }
    }

    /// <param name="products">Receives Σ value · column, for each column of each permutation in turn.</param>
    public void Multiply<T>(Span<T> values, Span<T> products)
        where T : struct, ILanes<T>
    {
        for (int first = 0; first < Batch * Count; first += StripWidth)
            Multiply(values, strips.AsSpan(first / StripWidth * rows, rows), products.Slice(first, StripWidth));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Multiply<T>(Span<T> values, Span<Strip> strip, Span<T> products)
        where T : struct, ILanes<T>
    {
        T sum0 = 0f;
        T sum1 = 0f;
        T sum2 = 0f;
        T sum3 = 0f;
        T sum4 = 0f;
        T sum5 = 0f;
        T sum6 = 0f;
        T sum7 = 0f;
        for (int row = 0; row < values.Length; row++)
        {
            T value = values[row];
            ref Strip weights = ref strip[row];
            T.AddProduct(ref sum0, value, weights[0]);
            T.AddProduct(ref sum1, value, weights[1]);
            T.AddProduct(ref sum2, value, weights[2]);
            T.AddProduct(ref sum3, value, weights[3]);
            T.AddProduct(ref sum4, value, weights[4]);
            T.AddProduct(ref sum5, value, weights[5]);
            T.AddProduct(ref sum6, value, weights[6]);
            T.AddProduct(ref sum7, value, weights[7]);
        }

        products[0] = sum0;
        products[1] = sum1;
        products[2] = sum2;
        products[3] = sum3;
        products[4] = sum4;
        products[5] = sum5;
        products[6] = sum6;
        products[7] = sum7;
    }

    [InlineArray(StripWidth)]
    private struct Strip
    {
        private float first;
    }
}
