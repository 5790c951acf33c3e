namespace DtiCluster.Numerics.Embedding;

/// <summary>The rows of a graph's matrix in blocks, each of which can be built by itself.</summary>
internal sealed class RowBlocks(int rows, IBlockRunner runner)
{
    private const int RowsPerBlock = 128;

    /// <summary>
    /// Columns with a number for every row. For a block of rows the kernel gives one column after the other.
    /// </summary>
    public float[][] Compute(int columns, Func<Range, float[]> kernel)
    {
        float[][] blocks = runner.Collect((rows + RowsPerBlock - 1) / RowsPerBlock, block =>
            kernel((block * RowsPerBlock)..Math.Min((block + 1) * RowsPerBlock, rows))
        );
        float[][] result = new float[columns][];
        for (int column = 0; column < columns; column++)
        {
            result[column] = new float[rows];
            for (int block = 0; block < blocks.Length; block++)
            {
                int length = blocks[block].Length / columns;
                Array.Copy(blocks[block], column * length, result[column], block * RowsPerBlock, length);
            }
        }

        return result;
    }
}
