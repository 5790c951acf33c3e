using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Images.Headers;

/// <summary>Header validation that applies to every format.</summary>
internal static class HeaderChecks
{
    public const string ConvertAgain = "Convert or export the image again.";

    /// <summary>
    /// Validates the dimensions. The first three are the grid, and the product of the others is the number of volumes.
    /// </summary>
    public static (Shape Shape, int Volumes) Dimensions(string path, IReadOnlyList<long> sizes)
    {
        string stated = $"the header gives a size of {string.Join('×', sizes)}";
        if (sizes.Any(size => size < 1))
            throw new InputException(path, stated, ConvertAgain);
        long[] grid = [.. sizes.Concat([1, 1, 1]).Take(3)];
        double volumes = sizes.Skip(3).Aggregate(1.0, (product, size) => product * size);
        if (
            grid.Max() > Limits.AxisVoxels
            || grid[0] * grid[1] * grid[2] > Limits.VolumeVoxels
            || volumes > Limits.Volumes
        )
        {
            throw new InputException(
                path,
                $"{stated}, which exceeds the limit of {Limits.AxisVoxels} voxels per axis, "
                    + $"{Limits.VolumeVoxels:N0} per volume, or {Limits.Volumes} volumes",
                "If that size is wrong the header is damaged: convert the image again. If it is right, crop the image."
            );
        }
        return (new((int)grid[0], (int)grid[1], (int)grid[2]), (int)volumes);
    }

    /// <summary>
    /// Whether voxels have a size between a nanometre and a kilometre, and span all three dimensions.
    /// </summary>
    public static bool IsUsable(Affine affine)
    {
        (Vec3 x, Vec3 y, Vec3 z) = affine.Linear;
        return new[] { x, y, z }.All(edge => edge.Length is > 1e-6 and < 1e6)
            && Math.Abs(new Matrix3(x.Unit, y.Unit, z.Unit).Determinant) > 1e-3
            && affine.Offset.Length < 1e9;
    }

    public static Grid Grid(string path, Shape shape, Affine affine) =>
        IsUsable(affine)
            ? new(shape, affine)
            : throw new InputException(
                path,
                $"the header's voxel-to-world matrix is singular or not finite ({affine})",
                ConvertAgain
            );

    public static int Bytes(this SampleType type) =>
        type switch
        {
            SampleType.Int8 or SampleType.UInt8 => 1,
            SampleType.Int16 or SampleType.UInt16 => 2,
            SampleType.Int32 or SampleType.UInt32 or SampleType.Float32 => 4,
            _ => 8,
        };
}
