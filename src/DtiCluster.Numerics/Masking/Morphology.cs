using System.Numerics;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Masking;

/// <summary>
/// Binary morphology on sets of voxels. Radii are in mm, and voxels are connected through their faces.
/// </summary>
internal static class Morphology
{
    /// <summary>The voxels within a radius of the set.</summary>
    public static BitVolume Dilated(this BitVolume set, double radius, Vec3 spacing)
    {
        // A ball is a union of runs along x, and runs of equal length share one dilation along x.
        int Reach(int axis) => (int)Math.Min(radius / spacing[axis], set.Shape[axis]);
        var result = new BitVolume(set.Shape);
        for (int run = 0; run <= Reach(0); run++)
        {
            set = run == 0 ? set : set.WidenedAlongX();
            for (int dz = -Reach(2); dz <= Reach(2); dz++)
            {
                for (int dy = -Reach(1); dy <= Reach(1); dy++)
                {
                    double left = radius * radius - Math.Pow(dy * spacing.Y, 2) - Math.Pow(dz * spacing.Z, 2);
                    if (left >= 0 && Math.Min((int)(Math.Sqrt(left) / spacing.X), Reach(0)) == run)
                        result.AddMoved(set, dy, dz);
                }
            }
        }

        return result;
    }

    /// <summary>Erodes the set, but not from the volume's border, because a scan may cut through the head.</summary>
    public static BitVolume Eroded(this BitVolume set, double radius, Vec3 spacing) => ~(~set).Dilated(radius, spacing);

    /// <summary>
    /// Fills the crevices that a ball of the given radius cannot enter. The ball may lie outside the volume, because
    /// the gap between the set and the volume's border would otherwise count as a crevice.
    /// </summary>
    public static BitVolume Closed(this BitVolume set, double radius, Vec3 spacing)
    {
        int Margin(int axis) => (int)Math.Min(radius / spacing[axis], set.Shape[axis]) + 1;
        return set.Padded(Margin(1), Margin(2))
            .Dilated(radius, spacing)
            .Eroded(radius, spacing)
            .Cropped(Margin(1), Margin(2));
    }

    public static BitVolume LargestComponent(this BitVolume set)
    {
        var unvisited = new FloodFill(set, alongY: true, alongZ: true);
        (long size, int row, int x) best = (0, 0, 0);
        for (int row = 0; row < set.Rows; row++)
        {
            while (unvisited.FirstUnvisited(row) is >= 0 and var x)
                best = unvisited.From(row, x) is var size && size > best.size ? (size, row, x) : best;
        }

        var component = new FloodFill(set, alongY: true, alongZ: true);
        component.From(best.row, best.x);
        return set & ~component.Unvisited;
    }

    /// <summary>
    /// Fills the holes within each plane of constant z or y. A three-dimensional fill would miss holes that are open to
    /// the volume's border.
    /// </summary>
    public static BitVolume Filled(this BitVolume set)
    {
        (int width, int height, int depth) = set.Shape;
        FloodFill withinZ = new(~set, alongY: true, alongZ: false);
        FloodFill withinY = new(~set, alongY: false, alongZ: true);
        for (int row = 0; row < set.Rows; row++)
        {
            (int z, int y) = Math.DivRem(row, height);
            foreach (
                (FloodFill outside, bool border) in (ReadOnlySpan<(FloodFill, bool)>)
                    [(withinZ, y == 0 || y == height - 1), (withinY, z == 0 || z == depth - 1)]
            )
            {
                outside.From(row, 0);
                outside.From(row, width - 1);
                while (border && outside.FirstUnvisited(row) is >= 0 and var x)
                    outside.From(row, x);
            }
        }

        return set | withinZ.Unvisited | withinY.Unvisited;
    }

    /// <summary>Removes connected components from a copy of a set, one run along x at a time.</summary>
    private sealed class FloodFill(BitVolume set, bool alongY, bool alongZ)
    {
        private readonly Stack<(int Row, int Start, int End)> pending = new();

        public BitVolume Unvisited { get; } = set | set;

        public int FirstUnvisited(int row) =>
            Next(Unvisited.Row(row), 0, 0) is var x && x < Unvisited.Shape.Width ? x : -1;

        /// <summary>Removes the component that contains a voxel, and returns its size, or 0 if there is none.</summary>
        public long From(int row, int x)
        {
            long size = 0;
            pending.Push((row, x, x + 1));
            while (pending.TryPop(out (int Row, int Start, int End) run))
            {
                Span<ulong> bits = Unvisited.Row(run.Row);
                for (int start = Next(bits, run.Start, 0); start < run.End; start = Next(bits, start, 0))
                {
                    int end = Next(bits, start, ulong.MaxValue);
                    while (start > 0 && (bits[start - 1 >> 6] >> start - 1 & 1) != 0)
                        start--;
                    for (int word = start >> 6; word <= end - 1 >> 6; word++)
                        bits[word] &= ~(
                            ulong.MaxValue << Math.Max(start - word * 64, 0)
                            & ulong.MaxValue >> Math.Max(word * 64 + 64 - end, 0)
                        );
                    size += end - start;
                    PushNeighbours(run.Row, start, end);
                }
            }

            return size;
        }

        /// <summary>
        /// The index of the first bit from x that differs from the given pattern, or the end of the row's words.
        /// </summary>
        private static int Next(ReadOnlySpan<ulong> bits, int x, ulong unlike)
        {
            for (; x >> 6 < bits.Length; x = (x | 63) + 1)
            {
                if ((bits[x >> 6] ^ unlike) >> x is not 0 and var ahead)
                    return x + BitOperations.TrailingZeroCount(ahead);
            }

            return x;
        }

        private void PushNeighbours(int row, int start, int end)
        {
            int height = Unvisited.Shape.Height;
            int y = row % height;
            if (alongY && y > 0)
                pending.Push((row - 1, start, end));
            if (alongY && y < height - 1)
                pending.Push((row + 1, start, end));
            if (alongZ && row >= height)
                pending.Push((row - height, start, end));
            if (alongZ && row + height < Unvisited.Rows)
                pending.Push((row + height, start, end));
        }
    }
}
