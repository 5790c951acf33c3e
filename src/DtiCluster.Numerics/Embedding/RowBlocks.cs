namespace DtiCluster.Numerics.Embedding;

/// <summary>Splits the rows of a graph's matrix into blocks that can be computed independently.</summary>
internal sealed class RowBlocks(int rows, IBlockRunner runner)
{
    private const int RowsPerBlock = 128;

    /// <summary>
    /// Computes columns with one value per row. For each block of rows, the kernel returns its columns consecutively.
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
