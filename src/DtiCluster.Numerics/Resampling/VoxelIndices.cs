using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Resampling;

internal static class VoxelIndices
{
    /// <summary>The (x, y, z) of a vector of consecutive voxels in slice z.</summary>
    public static Vector3<T> Of<T>(Slice slice, int first, int z)
        where T : struct, ILanes<T>
    {
        (int y, int x) = Math.DivRem(first, slice.Width);
        T along = T.Load([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]) + x;
        T rows = T.Floor((along + 0.5f) / slice.Width);
        return new(along - rows * slice.Width, rows + y, z);
    }
}
