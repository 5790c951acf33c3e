using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// Gives every row's values in so many voxels from the first on, as <see cref="VoxelModel.Fit"/> takes them.
/// </summary>
internal delegate void VoxelReader(int first, int count, Slice values);

/// <summary>
/// A cohort's values in a list of voxels, read a chunk of voxels at a time so that nobody holds them all. The chunks
/// depend on neither the threads nor the workers.
/// </summary>
/// <param name="values">The numbers that a voxel holds.</param>
internal sealed class VoxelChunks(VoxelList voxels, int values, VoxelReader read)
{
    private const int ChunkBytes = 16 << 20;
    private const int MostVoxels = 2048;

    public VoxelList Voxels => voxels;

    /// <summary>The voxels of a chunk, in whole vectors. The last chunk is padded with zeros.</summary>
    public int Width { get; } = WidthOf(voxels.Count, values);

    public int Count => (voxels.Count + Width - 1) / Width;

    public static int WidthOf(long voxels, int values)
    {
        long most = Math.Clamp(ChunkBytes / sizeof(float) / values, 1, Math.Clamp(voxels, 1, MostVoxels));
        return (int)(most + Simd.MostLanes - 1) / Simd.MostLanes * Simd.MostLanes;
    }

    public BorrowedSlice Read(int chunk)
    {
        var borrowed = new BorrowedSlice(Width, 1, values);
        read(chunk * Width, Math.Min(Width, voxels.Count - chunk * Width), borrowed.Slice);
        return borrowed;
    }

    /// <summary>One map, from an array for each chunk that starts with a row of each of several maps.</summary>
    public float[] Join(float[][] parts, int map) =>
        [.. parts.SelectMany(part => new ArraySegment<float>(part, map * Width, Width)).Take(voxels.Count)];
}
