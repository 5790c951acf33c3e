using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Resampling;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Registration;

/// <summary>
/// The traceless part of a tensor as a vector of five numbers, whose length equals its rotation-invariant norm.
/// </summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Traceless<T>(T a, T b, T xy, T xz, T yz)
    where T : struct, ILanes<T>
{
    private const float Root2 = 1.41421356f;
    private const float Root6 = 2.44948974f;

    /// <summary>The first component, (xx − yy) / √2.</summary>
    private readonly T a = a;

    /// <summary>The second component, (2 zz − xx − yy) / √6.</summary>
    private readonly T b = b;

    // The remaining three components are √2 times the off-diagonal elements.
    private readonly T xy = xy;
    private readonly T xz = xz;
    private readonly T yz = yz;

    public T Length => T.Sqrt(a * a + b * b + xy * xy + xz * xz + yz * yz);

    public Symmetric3<T> Tensor
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get =>
            new(
                1 / Root2 * a - 1 / Root6 * b,
                1 / Root2 * xy,
                1 / Root2 * xz,
                -1 / Root2 * a - 1 / Root6 * b,
                1 / Root2 * yz,
                2 / Root6 * b
            );
    }

    public static Traceless<T> Of(in Symmetric3<T> d) =>
        new(1 / Root2 * (d.XX - d.YY), 1 / Root6 * (2f * d.ZZ - d.XX - d.YY), Root2 * d.XY, Root2 * d.XZ, Root2 * d.YZ);

    /// <summary>Applies the inverse of a rotation: Rᵀ D R.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public Traceless<T> InverseRotated(in Matrix3<T> r)
    {
        Symmetric3<T> d = Tensor;
        Vector3<T> x = Times(d, r.X);
        Vector3<T> y = Times(d, r.Y);
        T xx = r.X.Dot(x);
        T yy = r.Y.Dot(y);
        return new(
            1 / Root2 * (xx - yy),
            -3 / Root6 * (xx + yy),
            Root2 * r.Y.Dot(x),
            Root2 * r.Z.Dot(x),
            Root2 * r.Z.Dot(y)
        );
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Write(in Voxels<T> at, Slice slice, int firstChannel, T scale)
    {
        at.Write(slice, firstChannel, scale * a);
        at.Write(slice, firstChannel + 1, scale * b);
        at.Write(slice, firstChannel + 2, scale * xy);
        at.Write(slice, firstChannel + 3, scale * xz);
        at.Write(slice, firstChannel + 4, scale * yz);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Vector3<T> Times(in Symmetric3<T> d, in Vector3<T> v) => d * v;
}
