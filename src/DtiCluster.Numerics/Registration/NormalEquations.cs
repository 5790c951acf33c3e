using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// Each voxel's least-squares problem for the small displacement v that would make the warped features equal the
/// reference's: H v = f, with H = w Σ g gᵀ and f = w Σ r g over the channels. r is the reference minus the warped scan,
/// and g is the mean of their gradients per voxel (Vercauteren et al. 2009). w is the product of their weights divided
/// by 1 + Σ r² / <see cref="Outlier"/>. This Cauchy weight reduces the influence of lesions and mask errors.
/// </summary>
internal static class NormalEquations
{
    public const int Force = 0;

    /// <summary>The first of the Hessian's six channels, which are ordered like a tensor's.</summary>
    public const int Hessian = 3;

    /// <summary>The channel of the weighted squared residual, w Σ r².</summary>
    public const int Residual = 9;

    public const int Channels = 10;

    /// <summary>The squared residual at which a voxel's weight is halved.</summary>
    public const float Outlier = 0.1f;

    /// <summary>
    /// Computes slice z. Both images come from <see cref="Warping"/>, with halos of one slice. The result must be
    /// zeroed.
    /// </summary>
    public static void Compute(IVolume reference, IVolume warped, int z, Slice result)
    {
        using var gradients = new BorrowedSlice(result.Width, result.Height, 3 * (warped.Channels - Features.Brain));
        Differences.Add(reference, z, Features.Brain, 0.25f, gradients.Slice);
        Differences.Add(warped, z, Features.Brain, 0.25f, gradients.Slice);
        Simd.Run(new Kernel(reference[z], warped[z], gradients.Slice, result));
    }

    private readonly struct Kernel(Slice reference, Slice warped, Slice gradients, Slice result) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            for (int first = 0; first < result.Voxels; first += T.Count)
            {
                T brain = reference.Load<T>(Features.Brain, first) + warped.Load<T>(Features.Brain, first);
                T weight =
                    (brain > 0f)
                    & (reference.Load<T>(Features.Coverage, first) * warped.Load<T>(Features.Coverage, first));
                if (T.Any(weight > 0f))
                    Accumulate(first, weight);
            }
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Accumulate<T>(int first, T weight)
            where T : struct, ILanes<T>
        {
            Vector3<T> force = default;
            Symmetric3<T> hessian = default;
            T residual = default;
            for (int channel = Features.Brain; channel < warped.Channels; channel++)
            {
                int g = 3 * (channel - Features.Brain);
                T r = reference.Load<T>(channel, first) - warped.Load<T>(channel, first);
                T x = gradients.Load<T>(g, first);
                T y = gradients.Load<T>(g + 1, first);
                T z = gradients.Load<T>(g + 2, first);
                force = new(T.MultiplyAdd(r, x, force.X), T.MultiplyAdd(r, y, force.Y), T.MultiplyAdd(r, z, force.Z));
                hessian = new(
                    T.MultiplyAdd(x, x, hessian.XX),
                    T.MultiplyAdd(x, y, hessian.XY),
                    T.MultiplyAdd(x, z, hessian.XZ),
                    T.MultiplyAdd(y, y, hessian.YY),
                    T.MultiplyAdd(y, z, hessian.YZ),
                    T.MultiplyAdd(z, z, hessian.ZZ)
                );
                residual = T.MultiplyAdd(r, r, residual);
            }

            Write(
                first,
                weight / (1f + residual / Outlier),
                [
                    force.X,
                    force.Y,
                    force.Z,
                    hessian.XX,
                    hessian.XY,
                    hessian.XZ,
                    hessian.YY,
                    hessian.YZ,
                    hessian.ZZ,
                    residual,
                ]
            );
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private void Write<T>(int first, T weight, ReadOnlySpan<T> values)
            where T : struct, ILanes<T>
        {
            for (int channel = 0; channel < values.Length; channel++)
                result.Store(channel, first, weight * values[channel]);
        }
    }
}
