using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.StructureTensors;

/// <summary>
/// Averages an image along the principal eigenvector, which removes noise and preserves texture. It is mask-normalised.
/// </summary>
/// <param name="length">
/// The number of trilinear samples, which are centred on the voxel and spaced by the smallest voxel edge.
/// </param>
internal sealed class Enhancement(Grid grid, int length)
{
    private readonly Matrix3 toSteps = grid.SmallestEdge * grid.ToWorld.Linear.Inverse;

    /// <summary>How many slices on each side a result depends on.</summary>
    public int Reach => (int)((length - 1) / 2.0 * toSteps.Transposed.Z.Length + 0.01) + 1;

    /// <summary>Computes slice z. The result must be zeroed.</summary>
    public void Apply(IVolume image, IVolume mask, Slice tensors, int z, Slice result) =>
        Simd.Run(new Kernel(image, mask, tensors, z, result, toSteps, length));

    private readonly struct Kernel(
        IVolume image,
        IVolume mask,
        Slice tensors,
        int z,
        Slice result,
        Matrix3 toSteps,
        int length
    ) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using var sampler = new Trilinear<T>(image, mask);
            Slice own = mask[z];
            for (int first = 0; first < result.Voxels; first += T.Count)
            {
                T inside = own.Load<T>(0, first) > 0f;
                if (!T.Any(inside))
                    continue;
                var at = new Voxels<T>(first, inside);
                var eigen = new Eigensystem<T>(at.ReadTensor(tensors));
                at.Write(result, 0, MeanAlong(sampler, VoxelIndices.Of<T>(result, first, z), toSteps * eigen.V1));
            }
        }

        private T MeanAlong<T>(in Trilinear<T> sampler, in Vector3<T> voxel, in Vector3<T> step)
            where T : struct, ILanes<T>
        {
            T sum = 0f;
            T weight = 0f;
            for (int i = 0; i < length; i++)
            {
                sampler.MoveTo(voxel + (i - (length - 1) / 2f) * step);
                sum = sum + sampler[0];
                weight = weight + sampler.Weight;
            }

            return LaneMath.Over(sum, weight);
        }
    }
}
