namespace DtiCluster.Numerics.Geometry;

/// <summary>A 3×3 matrix, stored as its three columns.</summary>
internal readonly record struct Matrix3(Vec3 X, Vec3 Y, Vec3 Z)
{
    public static Matrix3 Identity => Diagonal(1, 1, 1);

    public double Determinant => X.Dot(Y.Cross(Z));

    public Matrix3 Transposed => new(new(X.X, Y.X, Z.X), new(X.Y, Y.Y, Z.Y), new(X.Z, Y.Z, Z.Z));

    public Matrix3 Inverse => 1 / Determinant * new Matrix3(Y.Cross(Z), Z.Cross(X), X.Cross(Y)).Transposed;

    /// <summary>
    /// The nearest orthogonal matrix, U Vᵀ of the singular value decomposition. Reflections are preserved.
    /// </summary>
    public Matrix3 PolarFactor
    {
        get
        {
            // Newton's iteration Q ← (Q + Q⁻ᵀ) / 2 at least halves each singular value's distance from 1.
            Matrix3 q = this;
            for (int i = 0; i < 40; i++)
                q = 0.5 * (q + q.Inverse.Transposed);
            return q;
        }
    }

    public double this[int row, int column] => Column(column)[row];

    public static Matrix3 Diagonal(double x, double y, double z) => new(new(x, 0, 0), new(0, y, 0), new(0, 0, z));

    /// <summary>The outer product a bᵀ.</summary>
    public static Matrix3 Outer(Vec3 a, Vec3 b) => new(b.X * a, b.Y * a, b.Z * a);

    /// <summary>The right-handed rotation about an axis, by Rodrigues' formula.</summary>
    public static Matrix3 Rotation(Vec3 axis, double radians)
    {
        Vec3 k = axis.Unit;
        (double sin, double cos) = Math.SinCos(radians);
        Vec3 Rotate(Vec3 v) => cos * v + sin * k.Cross(v) + (1 - cos) * k.Dot(v) * k;
        return new(Rotate(new(1, 0, 0)), Rotate(new(0, 1, 0)), Rotate(new(0, 0, 1)));
    }

    public static Vec3 operator *(Matrix3 m, Vec3 v) => v.X * m.X + v.Y * m.Y + v.Z * m.Z;

    public static Matrix3 operator *(Matrix3 a, Matrix3 b) => new(a * b.X, a * b.Y, a * b.Z);

    public static Matrix3 operator *(double scale, Matrix3 m) => new(scale * m.X, scale * m.Y, scale * m.Z);

    public static Matrix3 operator +(Matrix3 a, Matrix3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public Vec3 Column(int index) =>
        index switch
        {
            0 => X,
            1 => Y,
            2 => Z,
            _ => throw new ArgumentOutOfRangeException(nameof(index)),
        };

    public override string ToString() => $"columns {X} {Y} {Z}";
}
