using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Lanes;

/// <summary>A vector in space, one per lane.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal struct Vector3<T>(T x, T y, T z)
    where T : struct, ILanes<T>
{
    public T X = x;
    public T Y = y;
    public T Z = z;

    public readonly Vector3<T> Abs => new(T.Abs(X), T.Abs(Y), T.Abs(Z));

    /// <summary>The vector normalised to unit length. A zero vector stays zero.</summary>
    public readonly Vector3<T> Unit => LaneMath.Over(1f, T.Sqrt(Dot(this))) * this;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3<T> operator +(in Vector3<T> a, in Vector3<T> b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3<T> operator -(in Vector3<T> a, in Vector3<T> b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3<T> operator *(T scale, in Vector3<T> a) => new(scale * a.X, scale * a.Y, scale * a.Z);

    public static Vector3<T> operator *(in Matrix3 m, in Vector3<T> v) => v.X * Of(m.X) + v.Y * Of(m.Y) + v.Z * Of(m.Z);

    public static Vector3<T> operator *(in Affine a, in Vector3<T> point) => a.Linear * point + Of(a.Offset);

    /// <summary>The same vector in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3<T> Of(Vec3 v) => new((float)v.X, (float)v.Y, (float)v.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly T Dot(in Vector3<T> other) => T.MultiplyAdd(X, other.X, T.MultiplyAdd(Y, other.Y, Z * other.Z));

    public readonly Vector3<T> Cross(in Vector3<T> other) =>
        new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);
}
