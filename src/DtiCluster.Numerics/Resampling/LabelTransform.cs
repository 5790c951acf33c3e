using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Resampling;

/// <summary>Brings labels from one grid onto another, each voxel from its nearest neighbour. Beyond the labels' grid is 0.</summary>
internal static class LabelTransform
{
    /// <summary>Fills slice z, which starts as zeros.</summary>
    /// <param name="transform">The grids, the matrix and the warp, as they are for tensors.</param>
    public static void Apply(TensorTransform transform, IVolume labels, int z, Slice result) =>
        Simd.Run(new Kernel(transform, labels, z, result));

    private readonly struct Kernel(TensorTransform transform, IVolume labels, int z, Slice result) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            Warp? warp = transform.Warp;
            using Trilinear<T> input = new(labels, null);
            using Trilinear<T> displacements = new(warp?.Displacements ?? labels, null);
            Affine fromWorld = (transform.Matrix * transform.From.ToWorld).Inverse;
            for (int first = 0; first < result.Voxels; first += T.Count)
            {
                Vector3<T> index = VoxelIndices.Of<T>(result, first, z);
                Vector3<T> point = transform.To.ToWorld * index;
                Vector3<T> voxel = fromWorld * (warp is null ? point : warp.Move(displacements, point));

                // At a voxel's centre, one corner has the whole weight.
                input.MoveTo(new(T.Floor(voxel.X + 0.5f), T.Floor(voxel.Y + 0.5f), T.Floor(voxel.Z + 0.5f)));
                new Voxels<T>(first, index.Y < result.Height).Write(result, 0, input[0]);
            }
        }
    }
}
