using System.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tracking;

/// <summary>
/// Tries seeds until enough streamlines are accepted. Seed n depends only on n and the random seed, and streamlines are
/// returned in seed order.
/// </summary>
internal sealed class Tractography(IVolume tensors, IVolume mask, Grid grid, TrackingRules rules)
{
    private const int SeedsPerBlock = 256;
    private const int MaxBlocksAtOnce = 256;

    // After an initial allowance of seeds, tracking continues only while at least one seed in
    // <see cref="SeedsPerLine"/> gives a streamline.
    private const int InitialSeeds = 10_000;
    private const int SeedsPerLine = 200;

    /// <summary>The mask in which seeds are placed, or null for the whole image.</summary>
    public IVolume? SeedMask { get; init; }

    public IBlockRunner Runner { get; init; } = new OnThisThread();

    /// <summary>Called with the fraction of the lines found so far.</summary>
    public Action<double>? Progress { get; init; }

    /// <summary>The number of seeds that the last run tried, which is 0 if no voxel was eligible for seeding.</summary>
    public long SeedsTried { get; private set; }

    /// <summary>Tracks the requested number of streamlines, or fewer if almost no seed gives one.</summary>
    public Tractogram Run(int count, int seedNumber = 0)
    {
        var seeds = new Seeds(Runner.Collect(grid.Shape.Depth, Seedable), grid, seedNumber);
        var tracker = new Tracker(tensors, mask, grid, rules);
        var lines = new List<ReadOnlyMemory<Vector3>>();
        for (
            SeedsTried = 0;
            seeds.Voxels > 0 && lines.Count < count && SeedsTried < InitialSeeds + (long)SeedsPerLine * lines.Count;

        )
        {
            double seedsPerLine = (SeedsTried + 1.0) / (lines.Count + 1);
            double wanted = Math.Min((count - lines.Count) * seedsPerLine, InitialSeeds + 4 * SeedsTried);
            long first = SeedsTried;
            int blocks = (int)Math.Min(Math.Ceiling(wanted / SeedsPerBlock), MaxBlocksAtOnce);
            Vector3[][] found = Runner.Collect(blocks, block =>
                tracker.Follow(seeds.Range(first + block * SeedsPerBlock, SeedsPerBlock))
            );
            lines.AddRange(found.SelectMany(Tractogram.Split).Take(count - lines.Count));
            SeedsTried += blocks * SeedsPerBlock;
            Progress?.Invoke((double)lines.Count / count);
        }

        return new(lines);
    }

    private int[] Seedable(int z)
    {
        using var seedable = new BorrowedSlice(grid.Shape.Width, grid.Shape.Height, 1);
        Voxelwise.Apply(mask[z], new Anisotropic(tensors[z], (float)rules.Threshold, seedable.Slice));
        if (SeedMask is not null)
            Masks.Clear(seedable.Slice, SeedMask[z]);
        return Masks.Indices(seedable.Slice);
    }

    private readonly struct Anisotropic(Slice tensors, float threshold, Slice marks) : IVoxelKernel
    {
        public void Apply<T>(in Voxels<T> at)
            where T : struct, ILanes<T>
        {
            var eigen = new Eigensystem<T>(at.ReadTensor(tensors));
            at.Write(marks, 0, (new Eigenvalues<T>(eigen).FractionalAnisotropy >= threshold) & 1f);
        }
    }

    /// <summary>Draws world points uniformly from the given voxels of each slice.</summary>
    private sealed class Seeds(int[][] voxels, Grid grid, int seedNumber)
    {
        public long Voxels { get; } = voxels.Sum(slice => (long)slice.Length);

        public Vector3[] Range(long first, int count) =>
            [.. Enumerable.Range(0, count).Select(i => Draw(new(seedNumber, first + i)))];

        private Vector3 Draw(SeededRandom random)
        {
            long index = (long)(random.Uniform() * Voxels);
            int z = 0;
            for (; index >= voxels[z].Length; z++)
                index -= voxels[z].Length;
            (int y, int x) = Math.DivRem(voxels[z][index], grid.Shape.Width);
            Vec3 point =
                grid.ToWorld
                * new Vec3(x + random.Uniform() - 0.5, y + random.Uniform() - 0.5, z + random.Uniform() - 0.5);
            return new((float)point.X, (float)point.Y, (float)point.Z);
        }
    }
}
