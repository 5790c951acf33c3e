namespace DtiCluster.Numerics.Geometry;

/// <summary>The size of a volume in voxels. x runs fastest, and a slice is one z.</summary>
internal readonly record struct Shape(int Width, int Height, int Depth)
{
    public int SliceVoxels => Width * Height;

    public long Voxels => (long)SliceVoxels * Depth;

    public int this[int axis] =>
        axis switch
        {
            0 => Width,
            1 => Height,
            2 => Depth,
            _ => throw new ArgumentOutOfRangeException(nameof(axis)),
        };

    /// <summary>The indices of the eight outermost voxels.</summary>
    public IEnumerable<Vec3> Corners()
    {
        for (int corner = 0; corner < 8; corner++)
            yield return new((corner & 1) * (Width - 1), (corner >> 1 & 1) * (Height - 1), (corner >> 2) * (Depth - 1));
    }

    /// <summary>The farthest that two affines put one voxel apart, which is at a corner.</summary>
    public double Distance(Affine a, Affine b) => Corners().Max(voxel => (a * voxel - b * voxel).Length);

    public override string ToString() => $"{Width}×{Height}×{Depth}";
}
