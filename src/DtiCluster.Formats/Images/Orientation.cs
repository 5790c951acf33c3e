using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Images;

/// <summary>Describes the orientation of a grid in anatomical terms.</summary>
internal static class Orientation
{
    /// <summary>The anatomical direction of each voxel axis, such as "LAS" for left, anterior, superior.</summary>
    public static string Letters(Grid grid)
    {
        Matrix3 frame = grid.VoxelFrame;
        return string.Concat(
            NearestAxes(frame).Select((world, axis) => (frame[world, axis] > 0 ? "RAS" : "LPI")[world])
        );
    }

    /// <summary>The largest angle between a voxel axis and its nearest world axis.</summary>
    public static double ObliqueDegrees(Grid grid)
    {
        Matrix3 frame = grid.VoxelFrame;
        return NearestAxes(frame)
            .Select((world, axis) => double.RadiansToDegrees(Math.Acos(Math.Min(Math.Abs(frame[world, axis]), 1))))
            .Max();
    }

    /// <summary>Assigns a distinct world axis to each voxel axis, even at 45°.</summary>
    private static int[] NearestAxes(Matrix3 frame) =>
        AxisChange.Orders.MaxBy(order => order.Select((world, axis) => Math.Abs(frame[world, axis])).Sum())!;
}
