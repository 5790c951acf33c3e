namespace DtiCluster.Numerics.Geometry;

/// <summary>The voxel grid of a volume. <paramref name="ToWorld"/> maps a voxel index to RAS+ millimetres.</summary>
internal sealed record Grid(Shape Shape, Affine ToWorld)
{
    /// <summary>NIfTI's code for the scanner's own coordinates.</summary>
    public const int ScannerSpace = 1;

    /// <summary>The world coordinate system, as a NIfTI sform_code; for example, 4 is MNI space.</summary>
    public int SpaceCode { get; init; } = ScannerSpace;

    /// <summary>
    /// The voxel size stated in the image header, if it differs from that of the affine. FSL uses the stated size.
    /// </summary>
    public Vec3? StatedSpacing { get; init; }

    /// <summary>The voxel size along each axis, in mm.</summary>
    public Vec3 Spacing => new(ToWorld.Linear.X.Length, ToWorld.Linear.Y.Length, ToWorld.Linear.Z.Length);

    public double SmallestEdge => Math.Min(Spacing.X, Math.Min(Spacing.Y, Spacing.Z));

    /// <summary>The volume of one voxel, in mm³.</summary>
    public double VoxelVolume => Math.Abs(ToWorld.Linear.Determinant);

    /// <summary>The orthogonal matrix that converts a direction from voxel axes to world axes.</summary>
    public Matrix3 VoxelFrame =>
        new Matrix3(ToWorld.Linear.X.Unit, ToWorld.Linear.Y.Unit, ToWorld.Linear.Z.Unit).PolarFactor;

    /// <summary>
    /// The orthogonal matrix that converts a direction from FSL's bvec frame to world axes. That frame is the voxel
    /// axes, with the first negated when the affine's determinant is positive.
    /// </summary>
    public Matrix3 BvecFrame => VoxelFrame * Matrix3.Diagonal(ToWorld.Linear.Determinant > 0 ? -1 : 1, 1, 1);
}
