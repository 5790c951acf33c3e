namespace DtiCluster.Numerics.Embedding;

/// <summary>Runs a kernel for each of so many blocks, on whatever threads or machines there are, and returns every result in order.</summary>
internal delegate float[][] BlockRunner(int blocks, Func<int, float[]> kernel);

/// <summary>The rows of a graph's matrix in blocks, each of which can be built by itself.</summary>
internal sealed class RowBlocks(int rows, BlockRunner runner)
{
    private const int RowsPerBlock = 128;

    /// <summary>On this process's threads.</summary>
    public static BlockRunner OnThreads(int threads) => (blocks, kernel) =>
    {
        float[][] results = new float[blocks][];
        Parallel.For(0, blocks, new() { MaxDegreeOfParallelism = threads }, block => results[block] = kernel(block));
        return results;
    };

    /// <summary>Columns with a number for every row. For a block of rows the kernel gives one column after the other.</summary>
    public float[][] Compute(int columns, Func<Range, float[]> kernel)
    {
        float[][] blocks = runner(
            (rows + RowsPerBlock - 1) / RowsPerBlock, block => kernel((block * RowsPerBlock)..Math.Min((block + 1) * RowsPerBlock, rows)));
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
