namespace DtiCluster.Numerics.Geometry;

/// <summary>The size of a volume in voxels. x runs fastest, and a slice is one z.</summary>
internal readonly record struct Shape(int Width, int Height, int Depth)
{
    public int SliceVoxels => Width * Height;

    public long Voxels => (long)SliceVoxels * Depth;

    public int this[int axis] =>
        axis switch { 0 => Width, 1 => Height, 2 => Depth, _ => throw new ArgumentOutOfRangeException(nameof(axis)) };

    public override string ToString() => $"{Width}×{Height}×{Depth}";
}
