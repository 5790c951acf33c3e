using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Images;

/// <summary>How a grid lies in the head, in the terms that people use.</summary>
internal static class Orientation
{
    /// <summary>Where each voxel axis runs to, such as "LAS": left, anterior, superior.</summary>
    public static string Letters(Grid grid)
    {
        Matrix3 frame = grid.VoxelFrame;
        return string.Concat(
            NearestAxes(frame).Select((world, axis) => (frame[world, axis] > 0 ? "RAS" : "LPI")[world])
        );
    }

    /// <summary>The largest angle between a voxel axis and the world axis that it is nearest to.</summary>
    public static double ObliqueDegrees(Grid grid)
    {
        Matrix3 frame = grid.VoxelFrame;
        return NearestAxes(frame)
            .Select((world, axis) => double.RadiansToDegrees(Math.Acos(Math.Min(Math.Abs(frame[world, axis]), 1))))
            .Max();
    }

    /// <summary>A different world axis for each voxel axis, even at 45°.</summary>
    private static int[] NearestAxes(Matrix3 frame) =>
        AxisChange.Orders.MaxBy(order => order.Select((world, axis) => Math.Abs(frame[world, axis])).Sum())!;
}
