using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// A matrix with one row per measurement, which is the same in every lane. It is stored in blocks of seven columns,
/// whose sums fit into the processor's registers. The last block is padded with zeros.
/// </summary>
internal sealed class DesignTable
{
    private const int BlockWidth = 7;

    private readonly Row[][] blocks;

    public DesignTable(int rows, int columns, Func<int, int, double> entry)
    {
        blocks = [.. Enumerable.Range(0, (columns + BlockWidth - 1) / BlockWidth).Select(_ => new Row[rows])];
        for (int column = 0; column < columns; column++)
        {
            for (int row = 0; row < rows; row++)
                blocks[column / BlockWidth][row][column % BlockWidth] = (float)entry(row, column);
        }
    }

    /// <summary>The number of columns including the padding, which is the length of a vector of coefficients.</summary>
    public int PaddedColumns => blocks.Length * BlockWidth;

    /// <summary>Multiplies by the transpose: sums[k] = Σᵢ values[i] · table[i, k].</summary>
    public void Project<T>(ReadOnlySpan<T> values, Span<T> sums)
        where T : struct, ILanes<T>
    {
        for (int block = 0; block < blocks.Length; block++)
            Project(values, blocks[block], sums[(block * BlockWidth)..]);
    }

    /// <summary>Sets predicted[i] = Σₖ table[i, k] · coefficients[k].</summary>
    public void Predict<T>(ReadOnlySpan<T> coefficients, Span<T> predicted)
        where T : struct, ILanes<T>
    {
        predicted.Clear();
        for (int block = 0; block < blocks.Length; block++)
            AddPrediction(blocks[block], coefficients[(block * BlockWidth)..], predicted);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Project<T>(ReadOnlySpan<T> values, ReadOnlySpan<Row> block, Span<T> sums)
        where T : struct, ILanes<T>
    {
        T s0 = 0f;
        T s1 = 0f;
        T s2 = 0f;
        T s3 = 0f;
        T s4 = 0f;
        T s5 = 0f;
        T s6 = 0f;
        block = block[..values.Length];
        for (int i = 0; i < values.Length; i++)
        {
            ref readonly Row row = ref block[i];
            T v = values[i];
            T.AddProduct(ref s0, v, row[0]);
            T.AddProduct(ref s1, v, row[1]);
            T.AddProduct(ref s2, v, row[2]);
            T.AddProduct(ref s3, v, row[3]);
            T.AddProduct(ref s4, v, row[4]);
            T.AddProduct(ref s5, v, row[5]);
            T.AddProduct(ref s6, v, row[6]);
        }

        sums[6] = s6;
        sums[5] = s5;
        sums[4] = s4;
        sums[3] = s3;
        sums[2] = s2;
        sums[1] = s1;
        sums[0] = s0;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void AddPrediction<T>(ReadOnlySpan<Row> block, ReadOnlySpan<T> coefficients, Span<T> predicted)
        where T : struct, ILanes<T>
    {
        T c0 = coefficients[0];
        T c1 = coefficients[1];
        T c2 = coefficients[2];
        T c3 = coefficients[3];
        T c4 = coefficients[4];
        T c5 = coefficients[5];
        T c6 = coefficients[6];
        block = block[..predicted.Length];
        for (int i = 0; i < predicted.Length; i++)
        {
            ref readonly Row x = ref block[i];
            T sum = T.MultiplyAdd(x[6], c6, predicted[i]);
            sum = T.MultiplyAdd(x[0], c0, T.MultiplyAdd(x[1], c1, T.MultiplyAdd(x[2], c2, sum)));
            predicted[i] = T.MultiplyAdd(x[3], c3, T.MultiplyAdd(x[4], c4, T.MultiplyAdd(x[5], c5, sum)));
        }
    }

    [InlineArray(BlockWidth)]
    private struct Row
    {
        private float first;
    }
}
