using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

internal static class TileRows
{
    /// <summary>The few numbers that the kernel gives for each block, on every worker: a sum in which each block has its own place.</summary>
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
