using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Resampling;

/// <summary>
/// Resamples a label image by nearest-neighbour interpolation. Points outside its grid get the label 0.
/// </summary>
internal static class LabelTransform
{
    /// <summary>Computes slice z. The result must be zeroed.</summary>
    /// <param name="transform">The grids, matrix and warp, which have the same meaning as for tensors.</param>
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

                // Round to the nearest voxel centre, where one corner has all the weight.
                input.MoveTo(new(T.Floor(voxel.X + 0.5f), T.Floor(voxel.Y + 0.5f), T.Floor(voxel.Z + 0.5f)));
                new Voxels<T>(first, index.Y < result.Height).Write(result, 0, input[0]);
            }
        }
    }
}
