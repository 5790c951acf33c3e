using DtiCluster.Numerics;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Embedding;

/// <summary>
/// Runs the passes over a graph on the tiles, and reports the estimated overall progress after each block.
/// </summary>
/// <param name="progress">Called on any thread with a fraction from 0 to 1.</param>
internal sealed class CountedPasses(Tiles tiles, Action<double> progress) : IBlockRunner
{
    // The typical number of passes for a brain: one for the starting vectors, one for the bandwidths, and three for the
    // eigensolver. Any further passes share the last tenth of the progress.
    private const double TypicalPasses = 5;
    private const double TypicalFraction = 0.9;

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
            double done = (before + Interlocked.Increment(ref blocks) / own) / TypicalPasses;
            progress(done <= 1 ? TypicalFraction * done : 1 - (1 - TypicalFraction) / done);
            return result;
        });
    }
}
