using DtiCluster.Numerics.Geometry;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Server.Viewer;

/// <summary>The geometry of an image. Page/grid.js has the same types.</summary>
/// <param name="ToWorld">The 4×4 voxel-to-world matrix, in column-major order.</param>
/// <param name="Centre">The centre of the mask, in voxel coordinates.</param>
internal sealed record GridLayout(
    int[] Shape,
    double[] ToWorld,
    double[] Centre,
    Dictionary<string, PlaneLayout> Planes
)
{
    public static GridLayout Of(Grid grid, Extent mask) =>
        new(
            [grid.Shape.Width, grid.Shape.Height, grid.Shape.Depth],
            Numbers(grid.ToWorld),
            Numbers(mask.Centre),
            Cut.ThreePlanes(grid, default, mask).ToDictionary(cut => cut.Plane.ToString().ToLowerInvariant(), LayoutOf)
        );

    private static PlaneLayout LayoutOf(Cut cut) =>
        new(
            ScreenAxes.Of(cut.Grid, cut.Plane).SliceAxis,
            cut.Columns,
            cut.Rows,
            Numbers(cut.Cell),
            Numbers(cut.ToVoxel),
            cut.Window,
            ScreenAxes.Letters(cut.Plane)
        );

    private static double[] Numbers(Vec3 v) => [v.X, v.Y, v.Z];

    private static double[] Numbers(Affine a) =>
        [.. Numbers(a.Linear.X), 0, .. Numbers(a.Linear.Y), 0, .. Numbers(a.Linear.Z), 0, .. Numbers(a.Offset), 1];
}

/// <param name="Axis">The voxel axis that is normal to the plane.</param>
/// <param name="ToVoxel">The matrix that maps (column, row, 0) to a voxel of slice 0.</param>
/// <param name="Letters">The orientation labels of the left, right and top edges.</param>
internal sealed record PlaneLayout(
    int Axis,
    int Columns,
    int Rows,
    double[] Cell,
    double[] ToVoxel,
    Window Window,
    string Letters
);
