namespace DtiCluster.Numerics.Geometry;

/// <summary>Where a volume's voxels lie: <paramref name="ToWorld"/> takes a voxel index to RAS+ millimetres.</summary>
internal sealed record Grid(Shape Shape, Affine ToWorld)
{
    /// <summary>NIfTI's code for the scanner's own coordinates.</summary>
    public const int ScannerSpace = 1;

    /// <summary>What the millimetres refer to, as NIfTI's sform_code has it: 4 for MNI's space, say.</summary>
    public int SpaceCode { get; init; } = ScannerSpace;

    /// <summary>The edges that the image's header states, where they are not the affine's. FSL goes by those.</summary>
    public Vec3? StatedSpacing { get; init; }

    /// <summary>The voxel's three edges, in mm.</summary>
    public Vec3 Spacing => new(ToWorld.Linear.X.Length, ToWorld.Linear.Y.Length, ToWorld.Linear.Z.Length);

    public double SmallestEdge => Math.Min(Spacing.X, Math.Min(Spacing.Y, Spacing.Z));

    /// <summary>In mm³.</summary>
    public double VoxelVolume => Math.Abs(ToWorld.Linear.Determinant);

    /// <summary>The orthogonal matrix that turns a direction along the voxel axes into world axes.</summary>
    public Matrix3 VoxelFrame =>
        new Matrix3(ToWorld.Linear.X.Unit, ToWorld.Linear.Y.Unit, ToWorld.Linear.Z.Unit).PolarFactor;

    /// <summary>
    /// The same for FSL's frame: the voxel axes, with the first negated when the affine's determinant is positive.
    /// </summary>
    public Matrix3 BvecFrame => VoxelFrame * Matrix3.Diagonal(ToWorld.Linear.Determinant > 0 ? -1 : 1, 1, 1);
}
