using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Tensors;

/// <summary>
/// The decomposition D = Σ λᵢ vᵢ vᵢᵀ with orthonormal vᵢ, one tensor per lane. If it is ordered, λ1 ≥ λ2 ≥ λ3; matrix
/// functions do not need that.
/// </summary>
internal struct Eigensystem<T>
    where T : struct, ILanes<T>
{
    public T L1;
    public T L2;
    public T L3;
    public Vector3<T> V1;
    public Vector3<T> V2;
    public Vector3<T> V3;

    // The tensor is passed by value. With "in", C# builds the result in a temporary and copies it, which takes a third
    // longer.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Eigensystem(Symmetric3<T> tensor, bool ordered = true)
    {
        EigenSolver<T>.Solve(tensor, out L1, out L2, out L3, out V1, out V2, out V3);
        if (ordered)
            EigenSolver<T>.Sort(ref L1, ref L2, ref L3, ref V1, ref V2, ref V3);
    }

    /// <summary>
    /// The tensor with the same eigenvectors and the given eigenvalues. Every matrix function has this form.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public readonly Symmetric3<T> With(T l1, T l2, T l3) =>
        Symmetric3<T>.Outer(l1, V1) + Symmetric3<T>.Outer(l2, V2) + Symmetric3<T>.Outer(l3, V3);

    /// <summary>The matrix logarithm, with the eigenvalues clamped to a positive floor.</summary>
    public readonly Symmetric3<T> Log(float floor) =>
        With(LaneMath.Log(T.Max(L1, floor)), LaneMath.Log(T.Max(L2, floor)), LaneMath.Log(T.Max(L3, floor)));

    public readonly Symmetric3<T> Exp() => With(LaneMath.Exp(L1), LaneMath.Exp(L2), LaneMath.Exp(L3));

    /// <summary>The positive semi-definite square root, with negative eigenvalues set to 0.</summary>
    public readonly Symmetric3<T> Sqrt() => With(T.Sqrt(T.Max(L1, 0f)), T.Sqrt(T.Max(L2, 0f)), T.Sqrt(T.Max(L3, 0f)));
}
