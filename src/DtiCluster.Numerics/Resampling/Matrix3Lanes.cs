using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Tensors;

namespace DtiCluster.Numerics.Resampling;

/// <summary>A 3×3 matrix per lane, stored as its three columns.</summary>
internal readonly struct Matrix3<T>(in Vector3<T> x, in Vector3<T> y, in Vector3<T> z)
    where T : struct, ILanes<T>
{
    public readonly Vector3<T> X = x;
    public readonly Vector3<T> Y = y;
    public readonly Vector3<T> Z = z;

    public T Determinant => X.Dot(Y.Cross(Z));

    public Matrix3<T> Transposed => new(new(X.X, Y.X, Z.X), new(X.Y, Y.Y, Z.Y), new(X.Z, Y.Z, Z.Z));

    public Matrix3<T> Inverse
    {
        get
        {
            T scale = 1f / Determinant;
            return new Matrix3<T>(scale * Y.Cross(Z), scale * Z.Cross(X), scale * X.Cross(Y)).Transposed;
        }
    }

    /// <summary>The nearest orthogonal matrix, M (MᵀM)^−½.</summary>
    public Matrix3<T> PolarFactor
    {
        get
        {
            // M maps the eigenvectors V of MᵀM to orthogonal vectors. Normalised, these are U, and the polar factor is
            // U Vᵀ.
            var eigen = new Eigensystem<T>(new(X.Dot(X), X.Dot(Y), X.Dot(Z), Y.Dot(Y), Y.Dot(Z), Z.Dot(Z)));
            var v = new Matrix3<T>(eigen.V1, eigen.V2, eigen.V3);
            return (this * v).Orthonormalised * v.Transposed;
        }
    }

    /// <summary>
    /// The Gram–Schmidt orthonormalisation, which preserves the direction of the first column and the plane of the
    /// first two.
    /// </summary>
    public Matrix3<T> Orthonormalised
    {
        get
        {
            Vector3<T> first = X.Unit;
            Vector3<T> second = (Y - Y.Dot(first) * first).Unit;
            Vector3<T> normal = first.Cross(second);
            return new(first, second, T.Select(normal.Dot(Z) < 0f, -1f, 1f) * normal);
        }
    }

    public static Vector3<T> operator *(in Matrix3<T> m, in Vector3<T> v) => v.X * m.X + v.Y * m.Y + v.Z * m.Z;

    public static Matrix3<T> operator *(in Matrix3<T> a, in Matrix3<T> b) => new(a * b.X, a * b.Y, a * b.Z);

    public static Matrix3<T> operator +(in Matrix3<T> a, in Matrix3<T> b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    /// <summary>Broadcasts a matrix to every lane.</summary>
    public static Matrix3<T> Of(in Matrix3 m) => new(Vector3<T>.Of(m.X), Vector3<T>.Of(m.Y), Vector3<T>.Of(m.Z));

    /// <summary>This matrix in the lanes where the condition holds, and the identity in the others.</summary>
    public Matrix3<T> OnlyWhere(T condition)
    {
        Vector3<T> Column(in Vector3<T> own, in Vector3<T> other) =>
            new(
                T.Select(condition, own.X, other.X),
                T.Select(condition, own.Y, other.Y),
                T.Select(condition, own.Z, other.Z)
            );
        return new(Column(X, new(1f, 0f, 0f)), Column(Y, new(0f, 1f, 0f)), Column(Z, new(0f, 0f, 1f)));
    }
}
