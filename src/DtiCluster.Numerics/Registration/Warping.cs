using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// Resamples a level's features onto another grid through the map p → A (p + u(p)). The features are divided by their
/// coverage, and tensors are reoriented by the inverse of the map's rotation. The coverage becomes a weight, which is 0
/// at and beyond the boundary of the field of view.
/// </summary>
/// <param name="grid">An isotropic grid along the world axes.</param>
internal sealed class Warping(Level level, Grid grid, Affine affine)
{
    private const float MinCoverage = 0.02f;

    private readonly Level level = level;
    private readonly Affine toVoxels = level.Grid.ToWorld.Inverse * affine * grid.ToWorld;
    private readonly Matrix3 rotation = affine.Linear.PolarFactor;
    private readonly Matrix3 unscaled = 1 / Math.Cbrt(Math.Abs(affine.Linear.Determinant)) * affine.Linear;
    private readonly double spacing = grid.SmallestEdge;

    /// <param name="displacements">u in mm, with a halo of one slice, or null for an affine map alone.</param>
    public void Apply(IVolume? displacements, int z, Slice result)
    {
        bool reorients = displacements is not null && level.Channels == Features.TensorChannels;
        using Jacobians? jacobians = reorients ? new Jacobians(displacements!, spacing, z) : null;
        result.All.Clear();
        Simd.Run(new Kernel(this, displacements?[z], jacobians, z, result));
    }

    private readonly struct Kernel(Warping warping, Slice? displacements, Jacobians? jacobians, int z, Slice result)
        : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            using var sampler = new Interleaved.Sampler<T>(warping.level.Features);
            var toVoxels = new Affine<T>(warping.toVoxels);
            var linear = Matrix3<T>.Of(jacobians is null ? warping.rotation : warping.unscaled);
            for (int first = 0; first < result.Voxels; first += T.Count)
            {
                Vector3<T> index = VoxelIndices.Of<T>(result, first, z);
                var at = new Voxels<T>(first, index.Y < result.Height);
                sampler.MoveTo(toVoxels.Apply(displacements is null ? index : Displaced(at, index, displacements)));
                T coverage = sampler[Features.Coverage];
                at.Write(result, Features.Coverage, T.Max(2f * coverage - 1f, 0f));
                if (!T.Any(sampler[Features.Brain] > 0f))
                    continue;
                T scale = 1f / T.Max(coverage, MinCoverage);
                at.Write(result, Features.Brain, scale * sampler[Features.Brain]);
                if (result.Channels == Features.FaChannels)
                    at.Write(result, Features.Anisotropy, scale * sampler[Features.Anisotropy]);
                else
                    WriteTensor(
                        at,
                        sampler,
                        scale,
                        jacobians is { } local ? Jacobians.Rotation(linear * local.At(at)) : linear
                    );
            }
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private Vector3<T> Displaced<T>(in Voxels<T> at, in Vector3<T> index, Slice u)
            where T : struct, ILanes<T> => index + (float)(1 / warping.spacing) * at.ReadVector(u);

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void WriteTensor<T>(in Voxels<T> at, in Interleaved.Sampler<T> sampler, T scale, in Matrix3<T> rotation)
            where T : struct, ILanes<T>
        {
            const int a = Features.Anisotropy;
            var traceless = new Traceless<T>(
                sampler[a],
                sampler[a + 1],
                sampler[a + 2],
                sampler[a + 3],
                sampler[a + 4]
            );
            traceless.InverseRotated(rotation).Write(at, result, a, scale);
            at.Write(result, Features.Csf, scale * sampler[Features.Csf]);
            at.Write(result, Features.Strength, Features.StrengthLevel * scale * traceless.Length);
        }
    }
}
