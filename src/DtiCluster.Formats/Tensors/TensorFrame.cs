using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Tensors;

/// <summary>The axes in which a file gives its tensors or its gradient directions.</summary>
internal enum TensorFrame
{
    Bvec,
    Voxel,
    World,
    Measurement,
}

internal static class TensorFrameExtensions
{
    public static string Name(this TensorFrame frame) =>
        frame switch
        {
            TensorFrame.Bvec => "the bvec frame",
            TensorFrame.Voxel => "voxel axes",
            TensorFrame.World => "world axes",
            _ => "the header's measurement frame",
        };

    /// <summary>The matrix that converts this frame to world axes.</summary>
    public static Matrix3 Axes(this TensorFrame frame, Grid grid, Matrix3 measurementFrame) =>
        frame switch
        {
            TensorFrame.Bvec => grid.BvecFrame,
            TensorFrame.Voxel => grid.VoxelFrame,
            TensorFrame.World => Matrix3.Identity,
            _ => measurementFrame,
        };
}
