using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Rendering.Sections;

internal enum Plane
{
    Axial,
    Coronal,
    Sagittal,
}

/// <summary>
/// The screen orientation of a grid in the radiological convention: axial seen from the feet, coronal from the front,
/// and sagittal from the patient's left. Each screen axis is a signed voxel axis, such as (0, −1, 0).
/// </summary>
internal readonly record struct ScreenAxes(Vec3 Right, Vec3 Down, Vec3 Nearer)
{
    private static readonly int[][] AxisOrders =
    [
        [0, 1, 2],
        [0, 2, 1],
        [1, 0, 2],
        [1, 2, 0],
        [2, 0, 1],
        [2, 1, 0],
    ];

    /// <summary>The voxel axis perpendicular to the plane.</summary>
    public int SliceAxis =>
        Nearer.X != 0 ? 0
        : Nearer.Y != 0 ? 1
        : 2;

    /// <summary>
    /// Assigns each anatomical direction its nearest voxel axis, so that an oblique grid need not be resampled.
    /// </summary>
    public static ScreenAxes Of(Grid grid, Plane plane)
    {
        Matrix3 frame = grid.VoxelFrame;
        int[] order = AxisOrders.MaxBy(axes =>
            Math.Abs(frame[0, axes[0]]) + Math.Abs(frame[1, axes[1]]) + Math.Abs(frame[2, axes[2]])
        )!;
        Vec3 Along(int world) => (frame[world, order[world]] < 0 ? -1 : 1) * Matrix3.Identity.Column(order[world]);
        Vec3 right = Along(0);
        Vec3 anterior = Along(1);
        Vec3 superior = Along(2);
        return plane switch
        {
            Plane.Axial => new(-right, -anterior, -superior),
            Plane.Coronal => new(-right, -superior, anterior),
            _ => new(-anterior, -superior, -right),
        };
    }

    /// <summary>The letters for a picture's left, right and top edges.</summary>
    public static string Letters(Plane plane) =>
        plane switch
        {
            Plane.Axial => "RLA",
            Plane.Coronal => "RLS",
            _ => "APS",
        };
}
