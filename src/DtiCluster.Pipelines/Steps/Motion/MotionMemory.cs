using DtiCluster.Numerics.Motion;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Motion;

/// <summary>
/// The memory of motion estimation.
/// </summary>
internal static class MotionMemory
{
    // Besides the shells' means: two sharpened means, a gradient, weights, a resampled mean, and a padded spline.
    private const int PairChannels = 14;

    public static Footprint Of(Protocol protocol)
    {
        int count = protocol.Volumes.Length;
        Level[] levels = Level.For(protocol.Grid, count);
        long splines = levels.Sum(level => Field.BytesOf(SmoothSeries.StackOf(level, count), 1));
        long halfway = levels.Sum(level =>
            Field.BytesOf(SmoothSeries.HalfwayOf(level), Math.Min(SmoothSeries.Batch, count))
        );
        var fine = new Bytes(levels[^1].Grid.Shape);
        long means = fine.Of(ShellMean.Channels * protocol.Shells.Count + PairChannels);
        return new(fine.Of(protocol.Shells.Max(shell => shell.Members.Length)), splines + Math.Max(halfway, means));
    }
}
