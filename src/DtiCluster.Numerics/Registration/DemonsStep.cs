using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>The arithmetic of one iteration of <see cref="Demons"/>, on one slice.</summary>
internal static class DemonsStep
{
    /// <summary>Less than 1 lengthens the step, because the smoothing that follows shortens it. Below ½ it would diverge.</summary>
    public const float HessianWeight = 0.7f;

    // Levenberg's damping has three parts. The first holds the directions along an edge; the second is Thirion's, and
    // keeps the step under about two voxels; the third holds empty space.
    public const float TraceDamping = 0.03f;
    public const float ResidualDamping = 0.1f;
    public const float LeastDamping = 3e-4f;

    // A place that is squeezed to the first of these fractions of its volume takes no step, and from the second a whole one.
    public const float StiffJacobian = 0.15f;
    public const float FreeJacobian = 0.5f;

    /// <summary>Six channels: the Hessian of the <see cref="NormalEquations"/>, weighted and damped.</summary>
    public static void Damp(Slice equations, Slice result) => Simd.Run(new Damping(equations, result));

    /// <summary>u + (I + ∇u) v with v = H⁻¹ f: to first order, the map after the small step v.</summary>
    /// <param name="displacements">u in mm, with a halo of one slice.</param>
    public static void Take(IVolume displacements, Slice hessian, Slice force, double spacing, int z, Slice result)
    {
        using var jacobians = new Jacobians(displacements, spacing, z);
        Simd.Run(new Composition(displacements[z], jacobians, hessian, force, (float)spacing, result));
    }

    private readonly struct Damping(Slice equations, Slice result) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            Slice hessians = equations.Part(NormalEquations.Hessian, 6);
            for (int first = 0; first < result.Voxels; first += T.Count)
            {
                var at = Voxels<T>.All(first);
                Symmetric3<T> h = at.ReadTensor(hessians);
                T damping =
                    TraceDamping * h.Trace
                    + ResidualDamping * at.Read(equations, NormalEquations.Residual)
                    + LeastDamping;
                at.Write(result, HessianWeight * h + new Symmetric3<T>(damping, 0f, 0f, damping, 0f, damping));
            }
        }
    }

    private readonly struct Composition(
        Slice displacements,
        Jacobians jacobians,
        Slice hessian,
        Slice force,
        float spacing,
        Slice result
    ) : ILaneKernel
    {
        public void Run<T>()
            where T : struct, ILanes<T>
        {
            for (int first = 0; first < result.Voxels; first += T.Count)
            {
                var at = Voxels<T>.All(first);
                Vector3<T> step = Step(jacobians.At(at), Solve(at.ReadTensor(hessian), at.ReadVector(force)));
                at.Write(result, 0, at.ReadVector(displacements) + step);
            }
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private static Vector3<T> Solve<T>(in Symmetric3<T> h, in Vector3<T> f)
            where T : struct, ILanes<T>
        {
            Symmetric3<T> adjugate = h.Adjugate;
            return LaneMath.Over(1f, h.XX * adjugate.XX + h.XY * adjugate.XY + h.XZ * adjugate.XZ) * (adjugate * f);
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        private Vector3<T> Step<T>(in Matrix3<T> jacobian, in Vector3<T> voxels)
            where T : struct, ILanes<T>
        {
            T freedom = LaneMath.Clamp(
                1 / (FreeJacobian - StiffJacobian) * (jacobian.Determinant - StiffJacobian),
                0,
                1
            );
            return spacing * freedom * (jacobian * voxels);
        }
    }
}
