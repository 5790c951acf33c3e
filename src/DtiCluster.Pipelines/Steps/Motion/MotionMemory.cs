using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Motion;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Motion;

/// <summary>
/// The memory of motion correction. The search frees its memory before resampling, so the larger need counts.
/// </summary>
internal static class MotionMemory
{
    // Besides the shells' means: two sharpened means, a gradient, weights, a resampled mean, and a padded spline.
    private const int PairChannels = 14;

    // The mask and the image of a picture.
    private const int PictureChannels = 2;

    /// <param name="volumes">All of the scan's, trace images too.</param>
    public static Footprint Of(Protocol protocol, int volumes)
    {
        Footprint search = Search(protocol);
        Footprint correction = Correction(protocol, volumes);
        return new(Math.Max(search.Divided, correction.Divided), Math.Max(search.Each, correction.Each));
    }

    private static Footprint Search(Protocol protocol)
    {
        int count = protocol.Volumes.Length;
        Level[] levels = Level.For(protocol.Grid, count);
        long splines = levels.Sum(level => Field.BytesOf(SmoothSeries.StackOf(level, count), 1));
        long halfway = levels.Sum(level =>
            Field.BytesOf(SmoothSeries.HalfwayOf(level), Math.Min(SmoothSeries.Batch, count))
        );
        var fine = new Bytes(levels[^1].Grid.Shape);
        long means = fine.Of(ShellMean.Channels * protocol.Shells.Count + PairChannels);
        return new(fine.Of(LargestShell(protocol)), splines + Math.Max(halfway, means));
    }

    private static Footprint Correction(Protocol protocol, int volumes)
    {
        Shape shape = protocol.Grid.Shape;
        var bytes = new Bytes(shape);
        long resampling = Tiles.VolumesAtOnce * (bytes.Map + VolumeCorrection.Bytes(shape));

        // A few threads each hold a slice of a shell, and of its trust.
        long replacing = Field.BytesOf(shape with { Depth = Tiles.VolumesAtOnce }, 2 * LargestShell(protocol));
        return new(VolumeStore.BytesInMemory(shape, volumes) + bytes.Of(PictureChannels), resampling + replacing);
    }

    private static int LargestShell(Protocol protocol) => protocol.Shells.Max(shell => shell.Members.Length);
}
