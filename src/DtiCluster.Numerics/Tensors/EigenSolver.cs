using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Tensors;

/// <summary>
/// Trusts the closed formula only for the eigenvalue that lies apart from the other two. Those come from one Jacobi
/// rotation in the plane across its vector, so the vectors stay orthonormal for equal eigenvalues, and for zero and
/// indefinite tensors. No lane's result depends on another lane.
/// </summary>
internal static class EigenSolver<T>
    where T : struct, ILanes<T>
{
    // As a fraction of the largest component. Below it a rotation would change nothing in single precision.
    private const float Negligible = 1e-9f;

    /// <summary>The eigenvalues, in no order, and their vectors.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Solve(
        in Symmetric3<T> tensor,
        out T l1,
        out T l2,
        out T l3,
        out Vector3<T> v1,
        out Vector3<T> v2,
        out Vector3<T> v3
    )
    {
        // At a size near 1, no square can overflow or vanish.
        T size = T.Max(tensor.LargestMagnitude, 1e-30f);
        Symmetric3<T> a = 1f / size * tensor;
        v1 = KernelOf(LessLoneEigenvalue(a));
        Across(v1, out v2, out v3);
        Rotate(a, ref v2, ref v3, out l2, out l3);
        l1 = size * (a * v1).Dot(v1);
        l2 = size * l2;
        l3 = size * l3;
    }

    /// <summary>
    /// A multiple of A − λ I for the lone λ, whose other two eigenvalues then have one sign and are at least √3 in
    /// size.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Symmetric3<T> LessLoneEigenvalue(in Symmetric3<T> a)
    {
        // The traceless part is taken from differences, which are exact where the tensor is nearly isotropic.
        T upper = (a.XX - a.YY) * (1f / 3);
        T lower = (a.YY - a.ZZ) * (1f / 3);
        var b = new Symmetric3<T>(upper + upper + lower, a.XY, a.XZ, lower - upper, a.YZ, -(upper + lower + lower));
        T squares = b.SquaredNorm;
        b = ((squares > Negligible * Negligible) & T.Sqrt(6f / squares)) * b;
        T root = LoneRoot(b.Determinant);
        return new(b.XX - root, b.XY, b.XZ, b.YY - root, b.YZ, b.ZZ - root);
    }

    /// <summary>
    /// The outermost root of x³ − 3x = det, the characteristic equation of a traceless tensor of norm √6. It is
    /// ±2 cos(⅓ arccos |det / 2|): a cubic gives that to 10⁻⁴, and one Newton step does the rest.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T LoneRoot(T det)
    {
        T size = T.Abs(det);
        T s = 0.5f * size;
        T x = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(s, 0.01863937f, -0.08138239f), s, 0.3306607f), s, 1.73213266f);
        return WithSignOf(det, x - (x * (x * x - 3f) - size) / (3f * x * x - 3f));
    }

    /// <summary>
    /// The unit v with M v = 0. The adjugate of M is a positive multiple of v vᵀ, and its longest column the most
    /// exact.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Vector3<T> KernelOf(in Symmetric3<T> m)
    {
        Symmetric3<T> c = m.Adjugate;
        T first = c.XX >= T.Max(c.YY, c.ZZ);
        T second = c.YY >= c.ZZ;
        T x = T.Select(first, c.XX, T.Select(second, c.XY, c.XZ));
        T y = T.Select(first, c.XY, T.Select(second, c.YY, c.YZ));
        T z = T.Select(first, c.XZ, T.Select(second, c.YZ, c.ZZ));
        T length = T.Sqrt(x * x + y * y + z * z);
        return new(x / length, y / length, z / length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T WithSignOf(T sign, T positive) => positive | (sign & -0f);

    /// <summary>The x and y axes as mirrored by the reflection that takes ∓z to n.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Across(in Vector3<T> n, out Vector3<T> p, out Vector3<T> q)
    {
        T scale = 1f / (1f + T.Abs(n.Z));
        T sign = WithSignOf(n.Z, 1f);
        T xy = -scale * n.X * n.Y;
        p = new(1f - scale * n.X * n.X, xy, -sign * n.X);
        q = new(xy, 1f - scale * n.Y * n.Y, -sign * n.Y);
    }

    /// <summary>Turns p and q in their plane until pᵀ A q is zero, and gives pᵀ A p and qᵀ A q.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Rotate(in Symmetric3<T> a, ref Vector3<T> p, ref Vector3<T> q, out T alongP, out T alongQ)
    {
        Vector3<T> image = a * p;
        T pp = image.Dot(p);
        T pq = image.Dot(q);
        T qq = (a * q).Dot(q);

        // tan θ is the smaller root of t² + 2 t h / pq − 1 = 0, with h = (qq − pp) / 2.
        T h = 0.5f * (qq - pp);
        T tan = (T.Abs(pq) > Negligible) & (pq / (h + WithSignOf(h, T.Sqrt(T.MultiplyAdd(h, h, pq * pq)))));
        T cos = 1f / T.Sqrt(T.MultiplyAdd(tan, tan, 1f));
        T sin = tan * cos;
        alongP = pp - tan * pq;
        alongQ = qq + tan * pq;
        Turn(ref p.X, ref q.X, cos, sin);
        Turn(ref p.Y, ref q.Y, cos, sin);
        Turn(ref p.Z, ref q.Z, cos, sin);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Turn(ref T p, ref T q, T cos, T sin) =>
        (p, q) = (T.MultiplyAdd(cos, p, -sin * q), T.MultiplyAdd(cos, q, sin * p));

    /// <summary>Puts the largest first.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Sort(ref T l1, ref T l2, ref T l3, ref Vector3<T> v1, ref Vector3<T> v2, ref Vector3<T> v3)
    {
        Order(ref l1, ref l2, ref v1, ref v2);
        Order(ref l2, ref l3, ref v2, ref v3);
        Order(ref l1, ref l2, ref v1, ref v2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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
