using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

internal static class TileRows
{
    /// <summary>
    /// Computes a short row of numbers for each block and gives all rows to every worker. It is implemented as a sum in
    /// which each block writes to its own range.
    /// </summary>
    public static double[][] Rows<TField>(this ITiles<TField> tiles, int blocks, int length, Func<int, double[]> kernel)
        where TField : class, IVolume =>
        [
            .. tiles
                .Sum(blocks, block =>
                {
                    double[] all = new double[blocks * length];
                    kernel(block).CopyTo(all, block * length);
                    return all;
                })
                .Chunk(length),
        ];
}
