using DtiCluster.Numerics;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Embedding;

/// <summary>
/// Samples the voxels of all scans as one sequence of points, holding at most one slice per thread in memory.
/// </summary>
internal static class CohortPoints
{
    /// <summary>
    /// Samples the pool from which landmarks are chosen, taking the same fraction of every scan. Every member gets the
    /// whole pool.
    /// </summary>
    public static GraphPoint[] Pool(CohortContext context, ImageCache[] scans, TensorMetric metric, int landmarks)
    {
        long[] before = new long[scans.Length + 1];
        for (int scan = 0; scan < scans.Length; scan++)
            before[scan + 1] = before[scan] + scans[scan].Voxels;
        double fraction = Landmarks.PoolFraction(before[^1], landmarks);
        return
        [
            .. context
                .Tiles.Collect(scans.Length, scan =>
                {
                    GraphPoint[] points = Sample(scans[scan], metric, before[scan], fraction);
                    context.BlockDone(scans.Length);
                    return points;
                })
                .SelectMany(points => points),
        ];
    }

    private static GraphPoint[] Sample(ImageCache scan, TensorMetric metric, long before, double fraction)
    {
        Shape shape = scan.Grid.Shape;
        List<GraphPoint> sample = [];
        using BorrowedSlice tensors = new(shape.Width, shape.Height, 6);
        using BorrowedSlice mask = new(shape.Width, shape.Height, 1);
        for (int z = 0; z < shape.Depth; z++)
        {
            scan.Read(z, 0, tensors.Slice, mask.Slice);
            GraphPoint[] points = TensorPoints.Of(tensors.Slice, mask.Slice, scan.Unit, metric);
            sample.AddRange(Landmarks.Thin(points, before, fraction));
            before += points.Length;
        }

        return [.. sample];
    }
}
