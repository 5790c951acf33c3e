using System.Runtime.Intrinsics;

namespace DtiCluster.Numerics.Embedding;

/// <summary>
/// A few weighted points that stand for many. The cloud is cut into cells, always halving the one with the most scatter
/// across its longest direction, so a rare tissue far from the rest gets cells of its own. Two landmarks stand for each
/// cell, with its weight, its centre and its scatter: centres alone would shrink the cloud, and raise every eigenvalue.
/// </summary>
internal static class Landmarks
{
    private const int PoolPerLandmark = 32;

    /// <summary>The fraction of so many voxels from which that many landmarks are chosen.</summary>
    public static double PoolFraction(long voxels, int landmarks) =>
        Math.Min(1, (double)PoolPerLandmark * landmarks / voxels);

    /// <summary>The pool, in its parts and joined.</summary>
    public static long BytesToChoose(int landmarks) => 2L * PoolPerLandmark * landmarks * Vector256<byte>.Count;

    /// <summary>
    /// That fraction of the points, evenly spread. Multiples of the golden ratio keep step with no pattern in an image.
    /// </summary>
    /// <param name="before">How many points of the whole come before these.</param>
    public static GraphPoint[] Thin(ReadOnlySpan<GraphPoint> points, long before, double fraction)
    {
        var kept = new List<GraphPoint>();
        for (int i = 0; i < points.Length; i++)
        {
            if (((ulong)(before + i) * 0x9E3779B97F4A7C15 >> 11) < fraction * (1L << 53))
                kept.Add(points[i]);
        }

        return [.. kept];
    }

    /// <param name="pool">Points of weight 1. Their order is changed.</param>
    public static GraphPoint[] Choose(GraphPoint[] pool, int count)
    {
        if (pool.Length <= count)
            return pool;
        var cells = new PriorityQueue<Cell, float>([(new Cell(pool), 0)]);
        while (cells.Count < count / 2 && cells.Peek().Scatter > 0)
            cells.EnqueueRange(cells.Dequeue().Halves().Select(half => (half, -half.Scatter)));
        return
        [
            .. cells.UnorderedItems.SelectMany(
                (item, number) => item.Element.StandIns(new SeededRandom(number).Uniform())
            ),
        ];
    }

    private sealed class Cell
    {
        private readonly Memory<GraphPoint> points;
        private readonly Vector256<float> centre;
        private readonly Vector256<float> farthest;

        public Cell(Memory<GraphPoint> points)
        {
            // Summing offsets from one member keeps the centre of equal points exact.
            Vector256<float> origin = points.Span[0].Numbers;
            Vector256<float> sum = Vector256<float>.Zero;
            foreach (ref readonly GraphPoint point in points.Span)
                sum += point.Numbers - origin;
            centre = origin + sum / points.Length;

            float scatter = 0;
            float most = 0;
            foreach (ref readonly GraphPoint point in points.Span)
            {
                Vector256<float> offset = point.From(centre);
                float square = Vector256.Dot(offset, offset);
                scatter += square;
                if (square > most)
                {
                    most = square;
                    farthest = offset;
                }
            }

            this.points = points;
            Scatter = most > Graph.SamePlace ? scatter : 0;
        }

        /// <summary>The sum of squared distances from the centre.</summary>
        public float Scatter { get; }

        /// <summary>
        /// A point on either side of the centre, in line with the member at that fraction of the list.
        /// </summary>
        public GraphPoint[] StandIns(double fraction)
        {
            if (Scatter == 0)
                return [GraphPoint.Of(centre, points.Length)];
            Vector256<float> way = points.Span[(int)(fraction * points.Length)].From(centre);
            way = Vector256.Dot(way, way) > Graph.SamePlace ? way : farthest;
            way *= MathF.Sqrt(Scatter / points.Length / Vector256.Dot(way, way));
            return [GraphPoint.Of(centre + way, points.Length / 2f), GraphPoint.Of(centre - way, points.Length / 2f)];
        }

        public Cell[] Halves()
        {
            // One step of the power method, from the way to the farthest point, comes close enough to the longest
            // direction.
            Span<GraphPoint> members = points.Span;
            Vector256<float> direction = default;
            foreach (ref readonly GraphPoint point in members)
                direction += Vector256.Dot(point.From(centre), farthest) * point.From(centre);

            int behind = 0;
            for (int i = 0; i < members.Length; i++)
            {
                GraphPoint point = members[i];
                members[i] = members[behind];
                members[behind] = point;
                behind += Vector256.Dot(point.From(centre), direction) < 0 ? 1 : 0;
            }

            behind = Math.Clamp(behind, 1, members.Length - 1);
            return [new(points[..behind]), new(points[behind..])];
        }
    }
}
