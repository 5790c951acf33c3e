using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Tensors;

/// <summary>
/// The eigendecomposition of symmetric 3×3 tensors. The closed-form solution is used only for the eigenvalue that is
/// best separated from the other two. Those two come from one Jacobi rotation in the plane perpendicular to its
/// eigenvector, so the eigenvectors stay orthonormal for degenerate, zero and indefinite tensors. No lane's result
/// depends on another lane.
/// </summary>
internal static class EigenSolver<T>
    where T : struct, ILanes<T>
{
    // The fraction of the largest component below which a rotation would have no effect in single precision.
    private const float Negligible = 1e-9f;

    /// <summary>Computes the eigenvalues, unsorted, and their eigenvectors.</summary>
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
        // Scaling the tensor to about 1 prevents overflow and underflow in the squares.
        T size = T.Max(tensor.LargestMagnitude, 1e-30f);
        Symmetric3<T> a = 1f / size * tensor;
        v1 = NullVector(ShiftBySeparatedEigenvalue(a));
        PerpendicularBasis(v1, out v2, out v3);
        Rotate(a, ref v2, ref v3, out l2, out l3);
        l1 = size * (a * v1).Dot(v1);
        l2 = size * l2;
        l3 = size * l3;
    }

    /// <summary>
    /// Returns a multiple of A − λ I for the best separated eigenvalue λ. The other two eigenvalues of that matrix have
    /// the same sign, and a magnitude of at least √3.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Symmetric3<T> ShiftBySeparatedEigenvalue(in Symmetric3<T> a)
    {
        // The traceless part is taken from differences, which are exact where the tensor is nearly isotropic.
        T upper = (a.XX - a.YY) * (1f / 3);
        T lower = (a.YY - a.ZZ) * (1f / 3);
        var b = new Symmetric3<T>(upper + upper + lower, a.XY, a.XZ, lower - upper, a.YZ, -(upper + lower + lower));
        T squares = b.SquaredNorm;
        b = ((squares > Negligible * Negligible) & T.Sqrt(6f / squares)) * b;
        T root = SeparatedRoot(b.Determinant);
        return new(b.XX - root, b.XY, b.XZ, b.YY - root, b.YZ, b.ZZ - root);
    }

    /// <summary>
    /// Returns the root of largest magnitude of x³ − 3x = det, the characteristic equation of a traceless tensor of
    /// norm √6. The root is ±2 cos(⅓ arccos |det / 2|), which a cubic approximates to 10⁻⁴ and one Newton step refines.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T SeparatedRoot(T det)
    {
        T size = T.Abs(det);
        T s = 0.5f * size;
        T x = T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(s, 0.01863937f, -0.08138239f), s, 0.3306607f), s, 1.73213266f);
        return WithSignOf(det, x - (x * (x * x - 3f) - size) / (3f * x * x - 3f));
    }

    /// <summary>
    /// Returns the unit vector v with M v = 0. The adjugate of M is a positive multiple of v vᵀ, and its longest column
    /// is the most accurate.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Vector3<T> NullVector(in Symmetric3<T> m)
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

    /// <summary>
    /// Builds an orthonormal basis perpendicular to n, by applying the reflection that takes ∓z to n to the x and y
    /// axes.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void PerpendicularBasis(in Vector3<T> n, out Vector3<T> p, out Vector3<T> q)
    {
        T scale = 1f / (1f + T.Abs(n.Z));
        T sign = WithSignOf(n.Z, 1f);
        T xy = -scale * n.X * n.Y;
        p = new(1f - scale * n.X * n.X, xy, -sign * n.X);
        q = new(xy, 1f - scale * n.Y * n.Y, -sign * n.Y);
    }

    /// <summary>Rotates p and q in their plane until pᵀ A q is zero, and returns pᵀ A p and qᵀ A q.</summary>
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
        RotatePair(ref p.X, ref q.X, cos, sin);
        RotatePair(ref p.Y, ref q.Y, cos, sin);
        RotatePair(ref p.Z, ref q.Z, cos, sin);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void RotatePair(ref T p, ref T q, T cos, T sin) =>
        (p, q) = (T.MultiplyAdd(cos, p, -sin * q), T.MultiplyAdd(cos, q, sin * p));

    /// <summary>Sorts the eigenvalues and their eigenvectors in descending order.</summary>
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
