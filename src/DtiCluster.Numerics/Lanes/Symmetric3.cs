using System.Runtime.CompilerServices;

namespace DtiCluster.Numerics.Lanes;

/// <summary>A symmetric 3×3 tensor, one per lane. Slices store its components in this order.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal struct Symmetric3<T>(T xx, T xy, T xz, T yy, T yz, T zz)
    where T : struct, ILanes<T>
{
    private const float Root2 = 1.41421356f;

    public T XX = xx;
    public T XY = xy;
    public T XZ = xz;
    public T YY = yy;
    public T YZ = yz;
    public T ZZ = zz;

    public readonly T Trace => XX + YY + ZZ;

    /// <summary>The sum of all nine entries.</summary>
    public readonly T Sum => Trace + 2f * (XY + XZ + YZ);

    public readonly T Determinant
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => XX * (YY * ZZ - YZ * YZ) + XY * (XZ * YZ - XY * ZZ) + XZ * (XY * YZ - XZ * YY);
    }

    public readonly T SquaredNorm
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => XX * XX + YY * YY + ZZ * ZZ + 2f * (XY * XY + XZ * XZ + YZ * YZ);
    }

    public readonly T LargestMagnitude
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => T.Max(T.Max(T.Max(T.Abs(XX), T.Abs(XY)), T.Max(T.Abs(XZ), T.Abs(YY))), T.Max(T.Abs(YZ), T.Abs(ZZ)));
    }

    /// <summary>
    /// The six-vector (xx, √2 xy, √2 xz, yy, √2 yz, zz), whose length is the tensor's Frobenius norm and so is
    /// invariant to rotation.
    /// </summary>
    public readonly Symmetric3<T> ToSixVector
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(XX, Root2 * XY, Root2 * XZ, YY, Root2 * YZ, ZZ);
    }

    public readonly Symmetric3<T> FromSixVector
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(XX, Root2 / 2 * XY, Root2 / 2 * XZ, YY, Root2 / 2 * YZ, ZZ);
    }

    /// <summary>The matrix times itself.</summary>
    public readonly Symmetric3<T> Squared =>
        new(
            XX * XX + XY * XY + XZ * XZ,
            XX * XY + XY * YY + XZ * YZ,
            XX * XZ + XY * YZ + XZ * ZZ,
            XY * XY + YY * YY + YZ * YZ,
            XY * XZ + YY * YZ + YZ * ZZ,
            XZ * XZ + YZ * YZ + ZZ * ZZ
        );

    /// <summary>The matrix of cofactors: the inverse times the determinant.</summary>
    public readonly Symmetric3<T> Adjugate
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get =>
            new(
                YY * ZZ - YZ * YZ,
                XZ * YZ - XY * ZZ,
                XY * YZ - XZ * YY,
                XX * ZZ - XZ * XZ,
                XY * XZ - XX * YZ,
                XX * YY - XY * XY
            );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3<T> operator *(in Symmetric3<T> a, in Vector3<T> v) =>
        new(v.Dot(new(a.XX, a.XY, a.XZ)), v.Dot(new(a.XY, a.YY, a.YZ)), v.Dot(new(a.XZ, a.YZ, a.ZZ)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Symmetric3<T> operator +(in Symmetric3<T> a, in Symmetric3<T> b) =>
        new(a.XX + b.XX, a.XY + b.XY, a.XZ + b.XZ, a.YY + b.YY, a.YZ + b.YZ, a.ZZ + b.ZZ);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Symmetric3<T> operator *(T scale, in Symmetric3<T> a) =>
        new(scale * a.XX, scale * a.XY, scale * a.XZ, scale * a.YY, scale * a.YZ, scale * a.ZZ);

    /// <summary>The tensor whose components are the first six values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Symmetric3<T> Of(ReadOnlySpan<T> c) => new(c[0], c[1], c[2], c[3], c[4], c[5]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Symmetric3<T> Select(T where, in Symmetric3<T> yes, in Symmetric3<T> no) =>
        new(
            T.Select(where, yes.XX, no.XX),
            T.Select(where, yes.XY, no.XY),
            T.Select(where, yes.XZ, no.XZ),
            T.Select(where, yes.YY, no.YY),
            T.Select(where, yes.YZ, no.YZ),
            T.Select(where, yes.ZZ, no.ZZ)
        );

    /// <summary>The double contraction Σ Aᵢⱼ Bᵢⱼ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly T Dot(in Symmetric3<T> b) =>
        XX * b.XX + YY * b.YY + ZZ * b.ZZ + 2f * (XY * b.XY + XZ * b.XZ + YZ * b.YZ);

    public readonly void Store(Span<T> c) => (c[0], c[1], c[2], c[3], c[4], c[5]) = (XX, XY, XZ, YY, YZ, ZZ);

    /// <summary>Stores the coefficients of another tensor's six components in the contraction with this one.</summary>
    public readonly void StoreTerms(Span<T> terms) =>
        new Symmetric3<T>(XX, XY + XY, XZ + XZ, YY, YZ + YZ, ZZ).Store(terms);

    /// <summary>Returns the weighted outer product, weight · v vᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Symmetric3<T> Outer(T weight, in Vector3<T> v)
    {
        Vector3<T> w = weight * v;
        return new(w.X * v.X, w.X * v.Y, w.X * v.Z, w.Y * v.Y, w.Y * v.Z, w.Z * v.Z);
    }
}
