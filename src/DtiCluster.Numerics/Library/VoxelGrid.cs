using System.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics;

/// <summary>
/// The dimensions of an image and the size of its voxels. Arrays hold consecutive volumes, in which x varies fastest,
/// then y, then z, as in a NIfTI file. Directions and tensors are expressed in these axes, and points are in mm from
/// the centre of the first voxel.
/// </summary>
public sealed record VoxelGrid
{
    /// <summary>Creates a grid with the given dimensions and voxel size in mm.</summary>
    public VoxelGrid(int width, int height, int depth, Vector3 voxelSize)
    {
        // Eight numbers per voxel must fit into one array.
        if (Math.Min(width, Math.Min(height, depth)) < 1 || 8.0 * width * height * depth > Array.MaxLength)
            throw new ArgumentException(
                $"A grid must have from 1 to {Array.MaxLength / 8:N0} voxels, so it cannot be {width}×{height}×{depth}."
            );
        for (int axis = 0; axis < 3; axis++)
            Require.Positive(voxelSize[axis], nameof(voxelSize));
        Width = width;
        Height = height;
        Depth = depth;
        VoxelSize = voxelSize;
    }

    /// <summary>The number of voxels along x.</summary>
    public int Width { get; }

    /// <summary>The number of voxels along y.</summary>
    public int Height { get; }

    /// <summary>The number of slices.</summary>
    public int Depth { get; }

    /// <summary>The voxel size along each axis, in mm.</summary>
    public Vector3 VoxelSize { get; }

    /// <summary>The number of voxels in one volume.</summary>
    public int Voxels => Width * Height * Depth;

    internal Shape Shape => new(Width, Height, Depth);

    internal Grid World => new(Shape, new(Matrix3.Diagonal(VoxelSize.X, VoxelSize.Y, VoxelSize.Z), default));

    /// <summary>Returns the index of a voxel within a volume.</summary>
    public int IndexOf(int x, int y, int z) =>
        (uint)x < Width && (uint)y < Height && (uint)z < Depth
            ? (z * Height + y) * Width + x
            : throw new ArgumentOutOfRangeException(null, $"({x}, {y}, {z}) is outside the grid of {Shape} voxels.");

    internal void CopySlice(float[] volumes, int z, Slice slice)
    {
        for (int channel = 0; channel < slice.Channels; channel++)
            volumes.AsSpan(channel * Voxels + z * slice.Voxels, slice.Voxels).CopyTo(slice[channel]);
    }

    internal Volume ToMask(bool[]? mask)
    {
        Require.Length(mask?.Length ?? Voxels, Voxels, nameof(mask));
        return LocalTiles.Instance.Map(Shape, 1, (z, slice) =>
        {
            Span<float> plane = slice[0];
            for (int voxel = 0; voxel < plane.Length; voxel++)
                plane[voxel] = mask?[z * plane.Length + voxel] ?? true ? 1 : 0;
        });
    }

    /// <summary>Creates an array of volumes by calling the kernel on each slice, which is initially zero.</summary>
    internal float[] ToArray(int volumes, Action<int, Slice> kernel)
    {
        float[] result = new float[volumes * Voxels];
        LocalTiles.Instance.ForEach(Depth, z =>
        {
            using var scratch = new BorrowedSlice(Width, Height, volumes);
            kernel(z, scratch.Slice);
            for (int channel = 0; channel < volumes; channel++)
                scratch.Slice[channel].CopyTo(result.AsSpan(channel * Voxels + z * scratch.Slice.Voxels));
        });
        return result;
    }
}
