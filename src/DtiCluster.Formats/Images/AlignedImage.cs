using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Formats.Images;

/// <summary>
/// A mask or label image for a scan. It must have the scan's voxels, but may store them in another axis order.
/// </summary>
internal static class AlignedImage
{
    /// <summary>
    /// The largest allowed distance between voxel centres, in voxels. It is far above header rounding and far below any real shift.
    /// </summary>
    public const double Tolerance = 0.05;

    /// <param name="role">The purpose of the image, such as "mask", for messages.</param>
    public static void Check(Image image, Grid grid, string role) => IndexMap(image, grid, role);

    /// <summary>Whether an image has the grid's voxels, in any axis order.</summary>
    public static bool IsOn(Image image, Grid grid)
    {
        try
        {
            Check(image, grid, "image");
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    public static Volume Read(Image image, Grid grid, string role)
    {
        Affine map = IndexMap(image, grid, role);
        Volume stored = image.ReadAll();
        if (map == Affine.Identity)
            return stored;

        var aligned = new Volume(grid.Shape, 1);
        for (int z = 0; z < grid.Shape.Depth; z++)
        {
            for (int y = 0; y < grid.Shape.Height; y++)
            {
                Vec3 at = map * new Vec3(0, y, z);
                foreach (ref float value in aligned[z].Row(0, y))
                {
                    value = stored[(int)at.X, (int)at.Y, (int)at.Z];
                    at = at + map.Linear.X;
                }
            }
        }
        return aligned;
    }

    /// <summary>Finds the map from the grid's voxel indices to the image's, which may only permute and reverse axes.</summary>
    private static Affine IndexMap(Image image, Grid grid, string role)
    {
        if (image.Volumes != 1)
            throw new InputException(
                image.Path,
                $"the {role} has {image.Volumes} volumes",
                $"Give a 3D image as the {role}."
            );

        Shape shape = image.Grid.Shape;
        Matrix3 exact = image.Grid.ToWorld.Linear.Inverse * grid.ToWorld.Linear;
        int[] axes =
        [
            .. Enumerable.Range(0, 3).Select(axis => Enumerable.Range(0, 3).MaxBy(row => Math.Abs(exact[row, axis]))),
        ];
        if (axes.Distinct().Count() < 3)
            throw OtherGrid(image, role, "its axes are rotated relative to the scan's");
        if (Enumerable.Range(0, 3).Any(axis => shape[axes[axis]] != grid.Shape[axis]))
            throw OtherGrid(image, role, $"it has {shape} voxels, but the scan has {grid.Shape}");

        Vec3 Step(int axis) => Math.Sign(exact[axes[axis], axis]) * Matrix3.Identity.Column(axes[axis]);
        Vec3 First(int axis) => exact[axes[axis], axis] < 0 ? (1 - grid.Shape[axis]) * Step(axis) : default;
        var map = new Affine(new(Step(0), Step(1), Step(2)), First(0) + First(1) + First(2));
        double distance = grid.Shape.Distance(grid.ToWorld, image.Grid.ToWorld * map);
        return distance <= Tolerance * grid.SmallestEdge
            ? map
            : throw OtherGrid(image, role, $"its voxels lie up to {distance:0.##} mm from the scan's");
    }

    private static InputException OtherGrid(Image image, string role, string how) =>
        new(
            image.Path,
            $"the {role} is on another grid: {how}{string.Concat(image.Header.Warnings.Select(warning => $" ({warning})"))}",
            $"Check that it belongs to this scan. If it does, resample the {role} onto the scan's grid, with nearest-neighbour interpolation."
        );
}
