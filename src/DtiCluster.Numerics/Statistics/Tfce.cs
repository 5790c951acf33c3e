using System.Runtime.CompilerServices;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// Threshold-free cluster enhancement (Smith and Nichols 2009): ∫ extent(h)^½ h² dh from 0 up to a voxel's height, for
/// each sign. It holds working memory, so each thread needs its own.
/// </summary>
/// <remarks>
/// The voxels are added from the highest down, and a union–find follows their clusters. A cluster keeps its extent from
/// one voxel's height a to the next one's b, and gains extent^½ (a³ − b³) / 3, so the integral is exact. Each local peak
/// starts a cluster. A voxel's integral is what its cluster gains after it was added, and so the largest is at a peak.
/// </remarks>
internal sealed class Tfce(VoxelList voxels)
{
    // The grid is read ahead for this many voxels at a time.
    private const int ReadAhead = 64;

    private readonly HeightOrder order = new(voxels);
    private readonly int row = voxels.RowStep;
    private readonly int slice = voxels.SliceStep;
    private readonly int[] steps = voxels.NeighbourSteps;

    // Once a cell's voxel has been added, a peak of its cluster. Peaks are numbered from 1.
    private readonly int[] peakOfCell = new int[voxels.CellCount];

    // The union–find is over the peaks, which are few enough to stay in the processor's cache. A cluster has the number
    // of one of its peaks.
    private readonly int[] clusterOfPeak = new int[voxels.Count + 1];
    private readonly Peak[] peaks = new Peak[voxels.Count + 1];
    private int peakCount;

    /// <summary>The working memory for a mask and a grid of these sizes.</summary>
    public static long Bytes(long maskVoxels, long gridVoxels)
    {
        long sorting = maskVoxels * 2 * Unsafe.SizeOf<CellHeight>();
        long clusters = maskVoxels * (Unsafe.SizeOf<Peak>() + sizeof(int));
        long cells = gridVoxels * sizeof(int);
        return sorting + clusters + cells;
    }

    /// <summary>Each voxel's integral, with the sign of its height.</summary>
    public float[] Enhance(ReadOnlySpan<float> heights)
    {
        double[] gainedBefore = new double[voxels.Count];
        ReadOnlySpan<CellHeight> sorted = Integrate(heights, gainedBefore);
        float[] enhanced = new float[voxels.Count];
        for (int rank = 0; rank < sorted.Length; rank++)
        {
            (float height, int cell) = sorted[rank];
            double integral = peaks[peakOfCell[cell]].Lead - gainedBefore[rank];
            enhanced[voxels.Cells.BinarySearch(cell)] = height == 0 ? 0 : MathF.CopySign((float)integral, height);
        }

        return enhanced;
    }

    /// <summary>The largest integral of either sign.</summary>
    public float Largest(ReadOnlySpan<float> heights)
    {
        Integrate(heights, []);
        double largest = 0;
        foreach (Peak peak in peaks.AsSpan(1, peakCount))
            largest = Math.Max(largest, peak.Lead);
        return (float)largest;
    }

    /// <summary>Computes the integrals, leaving each peak's in its lead.</summary>
    /// <param name="gainedBefore">If not empty, it receives what each voxel's cluster had gained when it was added.</param>
    /// <returns>The voxels, in the order in which they were added.</returns>
    private ReadOnlySpan<CellHeight> Integrate(ReadOnlySpan<float> heights, Span<double> gainedBefore)
    {
        ReadOnlySpan<CellHeight> sorted = order.Sort(heights, out int negative);
        Array.Clear(peakOfCell);
        peakCount = 0;
        foreach (Range sign in (Range[])[0..negative, negative..sorted.Length])
        {
            int firstPeak = peakCount + 1;
            for (int first = sign.Start.Value; first < sign.End.Value; first += ReadAhead)
            {
                Range some = first..Math.Min(first + ReadAhead, sign.End.Value);
                Fetch(sorted[some]);
                Add(sorted[some], gainedBefore.IsEmpty ? [] : gainedBefore[some]);
            }

            Finish(firstPeak);
        }

        return sorted;
    }

    /// <summary>
    /// Brings the voxels' neighbours into the cache. Here the reads overlap, while in <see cref="Add"/> each would wait
    /// for a branch before it. The result only keeps them from being optimised away.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Fetch(ReadOnlySpan<CellHeight> some)
    {
        int[] grid = peakOfCell;
        int any = 0;
        foreach ((_, int cell) in some)
            any |= grid[cell - slice] | grid[cell - row] | grid[cell] | grid[cell + row] | grid[cell + slice];
        return any;
    }

    private void Add(ReadOnlySpan<CellHeight> some, Span<double> gainedBefore)
    {
        int[] grid = peakOfCell;
        int[] clusters = clusterOfPeak;
        for (int i = 0; i < some.Length; i++)
        {
            (float height, int cell) = some[i];
            double level = Math.Abs((double)height * height * height) * (1.0 / 3);

            // Most voxels touch one cluster. Which neighbours do is unpredictable, so that is found without a branch.
            int inAny = 0;
            int inAll = ~0;
            Touch(clusters[grid[cell - slice]], ref inAny, ref inAll);
            Touch(clusters[grid[cell - row]], ref inAny, ref inAll);
            Touch(clusters[grid[cell - 1]], ref inAny, ref inAll);
            Touch(clusters[grid[cell + 1]], ref inAny, ref inAll);
            Touch(clusters[grid[cell + row]], ref inAny, ref inAll);
            Touch(clusters[grid[cell + slice]], ref inAny, ref inAll);
            int number =
                inAny == inAll ? inAny
                : inAny == 0 ? Start()
                : MergeAround(cell, level);

            ref Peak cluster = ref peaks[number];
            cluster.Descend(level);
            cluster.Extent++;
            grid[cell] = number;
            if (!gainedBefore.IsEmpty)
                gainedBefore[i] = cluster.Gained;
        }
    }

    /// <summary>Accumulates the bitwise OR and AND of the neighbouring clusters' numbers, ignoring 0 (no cluster).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Touch(int cluster, ref int inAny, ref int inAll)
    {
        inAny |= cluster;
        inAll &= cluster | (cluster - 1) >> 31;
    }

    private int Start()
    {
        int peak = ++peakCount;
        clusterOfPeak[peak] = peak;
        peaks[peak] = new() { Next = peak };
        return peak;
    }

    /// <summary>Merges the clusters that the cell touches.</summary>
    private int MergeAround(int cell, double level)
    {
        int merged = 0;
        foreach (int step in steps)
        {
            int other = clusterOfPeak[peakOfCell[cell + step]];
            if (other == 0 || other == merged)
                continue;
            peaks[other].Descend(level);
            merged = merged == 0 ? other : Merge(merged, other);
        }

        return merged;
    }

    /// <summary>The smaller cluster's peaks go to the larger, so no peak moves more than log₂ n times.</summary>
    private int Merge(int one, int other)
    {
        (int larger, int smaller) = peaks[one].Extent >= peaks[other].Extent ? (one, other) : (other, one);
        double lead = peaks[smaller].Gained - peaks[larger].Gained;
        for (int peak = smaller; clusterOfPeak[peak] == smaller; peak = peaks[peak].Next)
        {
            clusterOfPeak[peak] = larger;
            peaks[peak].Lead += lead;
        }

        (peaks[larger].Next, peaks[smaller].Next) = (peaks[smaller].Next, peaks[larger].Next);
        peaks[larger].Extent += peaks[smaller].Extent;
        return larger;
    }

    /// <summary>Takes one sign's clusters down to 0, and hides them from the other sign's voxels.</summary>
    private void Finish(int firstPeak)
    {
        for (int peak = firstPeak; peak <= peakCount; peak++)
        {
            ref Peak cluster = ref peaks[clusterOfPeak[peak]];
            cluster.Descend(0);
            peaks[peak].Lead += cluster.Gained;
            clusterOfPeak[peak] = 0;
        }
    }

    /// <summary>A local peak. It also holds the state of the cluster that has its number, while there is one.</summary>
    private struct Peak
    {
        /// <summary>How far the peak's integral so far exceeds what its cluster has gained.</summary>
        public double Lead;

        /// <summary>A cluster's peaks form a ring.</summary>
        public int Next;

        public int Extent;

        /// <summary>The cluster's integral, from its top down to the level.</summary>
        public double Gained;

        // The current level, as h³ / 3 of the voxel that was added last.
        private double level;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Descend(double lower)
        {
            Gained += MathF.Sqrt(Extent) * (level - lower);
            level = lower;
        }
    }
}
