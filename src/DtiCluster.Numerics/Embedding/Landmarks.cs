using System.Runtime.Intrinsics;

namespace DtiCluster.Numerics.Embedding;

/// <summary>
/// Summarises many points by a few weighted landmarks. The point cloud is partitioned by repeatedly splitting the cell
/// with the largest scatter along its principal direction, so that a rare tissue far from the rest gets its own cells.
/// Each cell is represented by two landmarks that preserve its weight, centre and scatter; centres alone would shrink
/// the cloud and raise every eigenvalue.
/// </summary>
internal static class Landmarks
{
    private const int PoolPerLandmark = 32;

    /// <summary>The fraction of the voxels to sample as the pool from which the landmarks are chosen.</summary>
    public static double PoolFraction(long voxels, int landmarks) =>
        Math.Min(1, (double)PoolPerLandmark * landmarks / voxels);

    /// <summary>The memory for two copies of the pool: its per-slice parts and their concatenation.</summary>
    public static long BytesToChoose(int landmarks) => 2L * PoolPerLandmark * landmarks * Vector256<byte>.Count;

    /// <summary>
    /// Selects an evenly spread fraction of the points. Multiples of the golden ratio avoid aliasing with any pattern
    /// in an image.
    /// </summary>
    /// <param name="before">The index of the first of these points in the whole set.</param>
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

    /// <param name="pool">Points of weight 1. The array is reordered.</param>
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
                (item, number) => item.Element.Representatives(new SeededRandom(number).Uniform())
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
            // Summing offsets from one member keeps the centre of identical points exact.
            Vector256<float> origin = points.Span[0].Numbers;
            Vector256<float> sum = Vector256<float>.Zero;
            foreach (ref readonly GraphPoint point in points.Span)
                sum += point.Numbers - origin;
            centre = origin + sum / points.Length;

            float scatter = 0;
            float largest = 0;
            foreach (ref readonly GraphPoint point in points.Span)
            {
                Vector256<float> offset = point.From(centre);
                float square = Vector256.Dot(offset, offset);
                scatter += square;
                if (square > largest)
                {
                    largest = square;
                    farthest = offset;
                }
            }

            this.points = points;
            Scatter = largest > Graph.MinSquaredDistance ? scatter : 0;
        }

        /// <summary>The sum of squared distances from the centre.</summary>
        public float Scatter { get; }

        /// <summary>
        /// Returns two landmarks on opposite sides of the centre, in the direction of the member at the given fraction
        /// of the list.
        /// </summary>
        public GraphPoint[] Representatives(double fraction)
        {
            if (Scatter == 0)
                return [GraphPoint.Of(centre, points.Length)];
            Vector256<float> offset = points.Span[(int)(fraction * points.Length)].From(centre);
            offset = Vector256.Dot(offset, offset) > Graph.MinSquaredDistance ? offset : farthest;
            offset *= MathF.Sqrt(Scatter / points.Length / Vector256.Dot(offset, offset));
            return
            [
                GraphPoint.Of(centre + offset, points.Length / 2f),
                GraphPoint.Of(centre - offset, points.Length / 2f),
            ];
        }

        public Cell[] Halves()
        {
            // One step of the power method, starting from the farthest point's offset, approximates the principal
            // direction well enough.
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
