using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Tensors;

/// <summary>
/// D = Σ λᵢ vᵢ vᵢᵀ with λ1 ≥ λ2 ≥ λ3, by cyclic Jacobi rotations. Unlike the closed formula they keep the vectors
/// orthonormal for equal eigenvalues, and for zero and indefinite tensors. No lane's result depends on another lane.
/// </summary>
internal struct Eigensystem<T> where T : struct, ILanes<T>
{
    // Convergence is quadratic: four sweeps nearly always do.
    private const int MostSweeps = 8;

    // As a share of the largest component. Below it a rotation would change nothing in single precision.
    private const float Negligible = 3e-8f;

    public T L1, L2, L3;
    public Vector3<T> V1, V2, V3;

    public Eigensystem(in Symmetric3<T> tensor)
    {
        // At a size near 1, no square can overflow or vanish.
        T size = T.Max(tensor.LargestMagnitude, 1e-30f);
        Symmetric3<T> a = 1f / size * tensor;
        (V1, V2, V3) = (new(1f, 0f, 0f), new(0f, 1f, 0f), new(0f, 0f, 1f));
        for (int sweep = 0; sweep < MostSweeps && T.Any(T.Max(T.Abs(a.XY), T.Max(T.Abs(a.XZ), T.Abs(a.YZ))) > Negligible); sweep++)
        {
            Rotate(ref a.XX, ref a.YY, ref a.XY, ref a.XZ, ref a.YZ, ref V1, ref V2);
            Rotate(ref a.XX, ref a.ZZ, ref a.XZ, ref a.XY, ref a.YZ, ref V1, ref V3);
            Rotate(ref a.YY, ref a.ZZ, ref a.YZ, ref a.XY, ref a.XZ, ref V2, ref V3);
        }

        (L1, L2, L3) = (size * a.XX, size * a.YY, size * a.ZZ);
        Order(ref L1, ref L2, ref V1, ref V2);
        Order(ref L2, ref L3, ref V2, ref V3);
        Order(ref L1, ref L2, ref V1, ref V2);
    }

    /// <summary>The tensor with these eigenvectors and other eigenvalues: any matrix function is one of these.</summary>
    public readonly Symmetric3<T> With(T l1, T l2, T l3) =>
        Symmetric3<T>.Outer(l1, V1) + Symmetric3<T>.Outer(l2, V2) + Symmetric3<T>.Outer(l3, V3);

    /// <summary>The logarithm, with eigenvalues first raised to a positive floor.</summary>
    public readonly Symmetric3<T> Log(float floor) =>
        With(LaneMath.Log(T.Max(L1, floor)), LaneMath.Log(T.Max(L2, floor)), LaneMath.Log(T.Max(L3, floor)));

    public readonly Symmetric3<T> Exp() => With(LaneMath.Exp(L1), LaneMath.Exp(L2), LaneMath.Exp(L3));

    /// <summary>The positive semi-definite root, with negative eigenvalues taken as 0.</summary>
    public readonly Symmetric3<T> Sqrt() => With(T.Sqrt(T.Max(L1, 0f)), T.Sqrt(T.Max(L2, 0f)), T.Sqrt(T.Max(L3, 0f)));

    /// <summary>The rotation in the plane of axes p and q that makes component pq zero; r is the third axis.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Rotate(ref T pp, ref T qq, ref T pq, ref T rp, ref T rq, ref Vector3<T> vp, ref Vector3<T> vq)
    {
        // tan θ is the smaller root of t² + 2 t h / pq − 1 = 0, with h = (qq − pp) / 2.
        T h = 0.5f * (qq - pp);
        T root = T.Sqrt(T.MultiplyAdd(h, h, pq * pq));
        T tan = (T.Abs(pq) > Negligible) & (pq / (h + (root | (h & -0f))));
        T cos = 1f / T.Sqrt(T.MultiplyAdd(tan, tan, 1f)), sin = tan * cos;

        pp -= tan * pq;
        qq += tan * pq;
        pq = 0f;
        Turn(ref rp, ref rq, cos, sin);
        Turn(ref vp.X, ref vq.X, cos, sin);
        Turn(ref vp.Y, ref vq.Y, cos, sin);
        Turn(ref vp.Z, ref vq.Z, cos, sin);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Turn(ref T p, ref T q, T cos, T sin) => (p, q) = (T.MultiplyAdd(cos, p, -sin * q), T.MultiplyAdd(cos, q, sin * p));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Order(ref T first, ref T second, ref Vector3<T> u, ref Vector3<T> v)
    {
        T wrong = first < second;
        Swap(wrong, ref first, ref second);
        Swap(wrong, ref u.X, ref v.X);
        Swap(wrong, ref u.Y, ref v.Y);
        Swap(wrong, ref u.Z, ref v.Z);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Swap(T where, ref T a, ref T b) => (a, b) = (T.Select(where, b, a), T.Select(where, a, b));
}
