using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>The arithmetic of one iteration of <see cref="Demons"/>, on one slice.</summary>
internal static class DemonsStep
{
    /// <summary>
    /// The weight of the Hessian. A value below 1 lengthens the step to compensate for the smoothing that follows;
    /// below ½ the iteration would diverge.
    /// </summary>
    public const float HessianWeight = 0.7f;

    // The three terms of the Levenberg damping. The trace term stabilises directions along an edge; the residual term
    // is Thirion's, and limits the step to about two voxels; the constant term stabilises empty space.
    public const float TraceDamping = 0.03f;
    public const float ResidualDamping = 0.1f;
    public const float MinDamping = 3e-4f;

    // The step is scaled from zero, where the Jacobian determinant is at the first of these values, to its full length
    // at the second.
    public const float StiffJacobian = 0.15f;
    public const float FreeJacobian = 0.5f;

    /// <summary>
    /// Computes the six channels of the weighted and damped Hessian of the <see cref="NormalEquations"/>.
    /// </summary>
    public static void Damp(Slice equations, Slice result) => Simd.Run(new Damping(equations, result));

    /// <summary>
    /// Computes u + (I + ∇u) v with v = H⁻¹ f, which is the map composed with the small step v, to first order.
    /// </summary>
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
                    + MinDamping;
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
