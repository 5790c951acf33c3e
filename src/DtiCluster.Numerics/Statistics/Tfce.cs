using System.Runtime.CompilerServices;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// Threshold-free cluster enhancement (Smith and Nichols 2009): ∫ extent(h)^½ h² dh from 0 up to a voxel's height, for
/// each sign. It holds working memory, so each thread needs its own.
/// </summary>
/// <remarks>
/// The voxels are added from the highest down, and a union–find follows their clusters. A voxel's cluster keeps its
/// extent until the next voxel joins it, which is called its parent. So the integral is exact, with no steps in h:
/// tfce(voxel) = extent^½ (h³ − h(parent)³) / 3 + tfce(parent).
/// </remarks>
internal sealed class Tfce(VoxelList voxels)
{
    private const int DigitBits = 11;
    private const int Digits = 3;

    // Voxels are ranked from 1, in sorted order. Rank 0 stands for none, and its height and integral are 0.
    private readonly Node[] nodes = new Node[voxels.Count + 1];
    private Entry[] sorted = new Entry[voxels.Count];
    private Entry[] spare = new Entry[voxels.Count];

    // Each local peak starts a cluster, and they are numbered from 1. The union–find is over the peaks, which are few
    // enough to stay in the processor's cache. A cluster has the number of one of its peaks, and they form a ring.
    private readonly int[] clusterOfPeak = new int[voxels.Count + 1];
    private readonly int[] nextPeak = new int[voxels.Count + 1];
    private readonly Growing[] clusters = new Growing[voxels.Count + 1];

    // Once a cell's voxel has been added, a peak of its cluster, with the voxel's sign.
    private readonly int[] peakOfCell = new int[voxels.CellCount];
    private readonly int[] steps = voxels.NeighbourSteps;

    /// <summary>The working memory for a mask of so many voxels, on a grid of so many.</summary>
    public static long Bytes(long maskVoxels, long gridVoxels)
    {
        long ranked = maskVoxels * (Unsafe.SizeOf<Node>() + 2 * Unsafe.SizeOf<Entry>());
        long peaks = maskVoxels * (Unsafe.SizeOf<Growing>() + 2 * sizeof(int));
        long cells = gridVoxels * sizeof(int);
        return ranked + peaks + cells;
    }

    /// <summary>Each voxel's integral, with the sign of its height.</summary>
    public float[] Enhance(ReadOnlySpan<float> heights)
    {
        int count = Sort(heights);
        Join(count);
        Integrate(count);
        float[] enhanced = new float[voxels.Count];
        for (int rank = 1; rank <= count; rank++)
        {
            (float height, int cell) = sorted[rank - 1];
            enhanced[voxels.Cells.BinarySearch(cell)] = MathF.CopySign((float)nodes[rank].Integral, height);
        }

        return enhanced;
    }

    /// <summary>The largest integral of either sign.</summary>
    public float Largest(ReadOnlySpan<float> heights)
    {
        int count = Sort(heights);
        Join(count);
        return Integrate(count);
    }

    private static int Digit(float height, int digit) =>
        ~BitConverter.SingleToInt32Bits(height) >>> (digit * DigitBits) & ((1 << DigitBits) - 1);

    private static double Cube(double height) => height * height * height;

    /// <summary>By sign, and then by falling magnitude, which is the order of the bits. It is a radix sort.</summary>
    /// <returns>How many heights are not 0.</returns>
    private int Sort(ReadOnlySpan<float> heights)
    {
        Span<int> places = stackalloc int[Digits << DigitBits];
        ReadOnlySpan<int> cells = voxels.Cells;
        int count = 0;
        for (int voxel = 0; voxel < cells.Length; voxel++)
        {
            float height = heights[voxel];
            if (height == 0)
                continue;
            sorted[count++] = new(height, cells[voxel]);
            for (int digit = 0; digit < Digits; digit++)
                places[(digit << DigitBits) + Digit(height, digit)]++;
        }

        for (int digit = 0; digit < Digits; digit++)
        {
            Distribute(sorted.AsSpan(0, count), digit, places.Slice(digit << DigitBits, 1 << DigitBits), spare);
            (sorted, spare) = (spare, sorted);
        }

        return count;
    }

    /// <param name="places">At first, how many entries have each value of the digit.</param>
    private static void Distribute(ReadOnlySpan<Entry> entries, int digit, Span<int> places, Span<Entry> target)
    {
        int before = 0;
        foreach (ref int place in places)
        {
            before += place;
            place = before - place;
        }

        foreach (Entry entry in entries)
            target[places[Digit(entry.Height, digit)]++] = entry;
    }

    /// <summary>Gives each voxel its extent and its parent.</summary>
    private void Join(int count)
    {
        Array.Clear(peakOfCell);
        int peaks = 0;
        for (int rank = 1; rank <= count; rank++)
        {
            (float height, int cell) = sorted[rank - 1];
            int sign = BitConverter.SingleToInt32Bits(height) >> 31 | 1;

            // Most voxels touch one cluster. Which neighbours do is unpredictable, so that is found without a branch.
            int inAny = 0;
            int inAll = ~0;
            foreach (int step in steps)
            {
                int touched = ClusterAt(cell + step, sign);
                inAny |= touched;
                inAll &= touched | (touched - 1) >> 31;
            }

            int cluster = inAny;
            if (inAny == 0)
                cluster = Start(++peaks);
            else if (inAny != inAll)
                cluster = MergeAround(cell, sign, rank);

            ref Growing growing = ref clusters[cluster];
            nodes[growing.Lowest].Parent = rank;
            growing.Lowest = rank;
            nodes[rank] = new(++growing.Extent, 0, 0);
            peakOfCell[cell] = sign * cluster;
        }
    }

    /// <summary>0 where no voxel of that sign has been added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ClusterAt(int cell, int sign)
    {
        int peak = sign * peakOfCell[cell];
        return clusterOfPeak[peak & ~(peak >> 31)];
    }

    private int Start(int peak)
    {
        clusterOfPeak[peak] = peak;
        nextPeak[peak] = peak;
        clusters[peak] = default;
        return peak;
    }

    /// <summary>Makes one cluster of those that the voxel of that rank touches.</summary>
    private int MergeAround(int cell, int sign, int rank)
    {
        int merged = 0;
        foreach (int step in steps)
        {
            int other = ClusterAt(cell + step, sign);
            if (other == 0 || other == merged)
                continue;
            nodes[clusters[other].Lowest].Parent = rank;
            merged = merged == 0 ? other : Merge(merged, other);
        }

        return merged;
    }

    /// <summary>The smaller cluster's peaks go to the larger, so no peak moves more than log₂ n times.</summary>
    private int Merge(int one, int other)
    {
        (int larger, int smaller) = clusters[one].Extent >= clusters[other].Extent ? (one, other) : (other, one);
        for (int peak = smaller; clusterOfPeak[peak] == smaller; peak = nextPeak[peak])
            clusterOfPeak[peak] = larger;
        (nextPeak[larger], nextPeak[smaller]) = (nextPeak[smaller], nextPeak[larger]);
        clusters[larger].Extent += clusters[smaller].Extent;
        return larger;
    }

    private float Integrate(int count)
    {
        double largest = 0;
        for (int rank = count; rank > 0; rank--)
        {
            ref Node node = ref nodes[rank];
            float top = Math.Abs(sorted[rank - 1].Height);
            float bottom = node.Parent == 0 ? 0 : Math.Abs(sorted[node.Parent - 1].Height);
            node.Integral = nodes[node.Parent].Integral + MathF.Sqrt(node.Extent) * (Cube(top) - Cube(bottom)) / 3;
            largest = node.Integral > largest ? node.Integral : largest;
        }

        return (float)largest;
    }

    private readonly record struct Entry(float Height, int Cell);

    /// <param name="Extent">That of the voxel's cluster, when the voxel was added.</param>
    private record struct Node(int Extent, int Parent, double Integral);

    /// <param name="Lowest">The rank of the voxel that was added last.</param>
    private record struct Growing(int Extent, int Lowest);
}
