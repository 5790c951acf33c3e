using DtiCluster.Numerics;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Embedding;

/// <summary>
/// Runs the passes over a graph on the tiles, and tells after each block how far the whole has probably come.
/// </summary>
/// <param name="progress">Is told a fraction from 0 to 1, on any thread.</param>
internal sealed class CountedPasses(Tiles tiles, Action<double> progress) : IBlockRunner
{
    // A brain takes one for the first guesses, one for the bandwidths, and three for the eigensolver. Any more share
    // the last tenth.
    private const double UsualPasses = 5;
    private const double UsualFraction = 0.9;

    private int passes;

    public T[][] Collect<T>(int count, Func<int, T[]> kernel)
        where T : unmanaged
    {
        double before = passes++;
        double own = tiles.Own(count).Count;
        int blocks = 0;
        return tiles.Collect(count, block =>
        {
            T[] result = kernel(block);
            double done = (before + Interlocked.Increment(ref blocks) / own) / UsualPasses;
            progress(done <= 1 ? UsualFraction * done : 1 - (1 - UsualFraction) / done);
            return result;
        });
    }
}
