using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Tensors;

/// <summary>
/// A fully symmetric tensor V of order four, such as the kurtosis tensor. Its 15 distinct components are stored in
/// lexical order: xxxx, xxxy, xxxz, xxyy, xxyz, xxzz, xyyy, xyyz, xyzz, xzzz, yyyy, yyyz, yyzz, yzzz, zzzz.
/// </summary>
internal static class Quartic
{
    public const int Components = 15;

    /// <summary>The component at each entry of V as a 6×6 matrix, whose indices are xx, xy, xz, yy, yz and zz.</summary>
    // csharpier-ignore
    private static ReadOnlySpan<byte> AsMatrix =>
    [
        0, 1, 2, 3, 4, 5,
        1, 3, 4, 6, 7, 8,
        2, 4, 5, 7, 8, 9,
        3, 6, 7, 10, 11, 12,
        4, 7, 8, 11, 12, 13,
        5, 8, 9, 12, 13, 14,
    ];

    /// <summary>How often each component occurs among the 81 entries of V.</summary>
    private static ReadOnlySpan<float> Multiplicities => [1, 4, 4, 6, 12, 6, 4, 12, 12, 4, 1, 4, 6, 4, 1];

    /// <summary>The isotropic tensor, for which V(n) = 1 in every direction.</summary>
    private static ReadOnlySpan<float> Isotropic => [1, 0, 0, 1f / 3, 0, 1f / 3, 0, 0, 0, 0, 1, 0, 1f / 3, 0, 1];

    /// <summary>The coefficients of the components in V(g) = Σ Vᵢⱼₖₗ gᵢ gⱼ gₖ gₗ.</summary>
    public static double[] Terms(Vec3 g)
    {
        double[] quadratic = TensorFrames.QuadraticTerms(g);
        double[] terms = new double[Components];
        for (int entry = 0; entry < AsMatrix.Length; entry++)
            terms[AsMatrix[entry]] += quadratic[entry / 6] * quadratic[entry % 6];
        return terms;
    }

    /// <summary>Contracts V with a direction twice, which leaves the symmetric matrix Σ Vᵢⱼₖₗ nₖ nₗ.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Symmetric3<T> Contract<T>(ReadOnlySpan<T> v, in Vector3<T> n)
        where T : struct, ILanes<T>
    {
        Six<T> terms = TermsOf(Symmetric3<T>.Outer(1f, n));
        Six<T> sums = default;
        for (int entry = 0; entry < AsMatrix.Length; entry++)
            T.AddProduct(ref sums[entry / 6], v[AsMatrix[entry]], terms[entry % 6]);
        return new(sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]);
    }

    /// <summary>Adds the coefficients of V's components in Σ Vᵢⱼₖₗ Aᵢⱼ Bₖₗ.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void AddTerms<T>(in Symmetric3<T> a, in Symmetric3<T> b, Span<T> terms)
        where T : struct, ILanes<T>
    {
        Six<T> rows = TermsOf(a);
        Six<T> columns = TermsOf(b);
        for (int entry = 0; entry < AsMatrix.Length; entry++)
            T.AddProduct(ref terms[AsMatrix[entry]], rows[entry / 6], columns[entry % 6]);
    }

    /// <summary>The fractional anisotropy |V − V̄ I| / |V|, where V̄ is the mean of V(n) over the sphere.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static T Anisotropy<T>(ReadOnlySpan<T> v, T mean)
        where T : struct, ILanes<T>
    {
        T deviations = 0f;
        T squares = 0f;
        for (int k = 0; k < Components; k++)
        {
            T deviation = v[k] - Isotropic[k] * mean;
            T.AddProduct(ref deviations, Multiplicities[k] * deviation, deviation);
            T.AddProduct(ref squares, Multiplicities[k] * v[k], v[k]);
        }

        return T.Min(T.Sqrt(LaneMath.Over(deviations, squares)), 1f);
    }

    private static Six<T> TermsOf<T>(in Symmetric3<T> a)
        where T : struct, ILanes<T>
    {
        Six<T> terms = default;
        a.StoreTerms(terms);
        return terms;
    }

    [InlineArray(6)]
    private struct Six<T>
    {
        private T first;
    }
}
