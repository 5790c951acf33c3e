namespace DtiCluster.Numerics.Geometry;

/// <summary>The size of a volume in voxels. x varies fastest, and a slice is a plane of constant z.</summary>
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

    /// <summary>The indices of the eight corner voxels.</summary>
    public IEnumerable<Vec3> Corners()
    {
        for (int corner = 0; corner < 8; corner++)
            yield return new((corner & 1) * (Width - 1), (corner >> 1 & 1) * (Height - 1), (corner >> 2) * (Depth - 1));
    }

    /// <summary>
    /// The largest distance between the positions to which two affines map the same voxel. It occurs at a corner.
    /// </summary>
    public double Distance(Affine a, Affine b) => Corners().Max(voxel => (a * voxel - b * voxel).Length);

    public override string ToString() => $"{Width}×{Height}×{Depth}";
}
