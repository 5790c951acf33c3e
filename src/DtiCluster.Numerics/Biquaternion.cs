using System.Numerics;

namespace DtiCluster.Numerics;

/// <summary>
/// The biquaternion W + X i + Y j + Z k, with complex coefficients, where i² = j² = k² = ijk = −1. The complex unit I
/// commutes with i, j and k, which do not commute with each other.
/// </summary>
public readonly record struct Biquaternion(Complex W, Complex X, Complex Y, Complex Z)
{
    /// <summary>
    /// The axis i + (1 + I) j + (1 − I) k, the root of −1 used by Nand et al. The transform about it does not preserve
    /// energy.
    /// </summary>
    public static Biquaternion ComplexAxis => new(0, 1, new(1, 1), new(1, -1));

    /// <summary>The axis (i + j + k) / √3, a root of −1 about which the transform preserves energy.</summary>
    public static Biquaternion RealAxis => 1 / Math.Sqrt(3) * new Biquaternion(0, 1, 1, 1);

    /// <summary>The square root of the sum of squares of the eight real components.</summary>
    public double Norm =>
        Math.Sqrt(
            (
                W * Complex.Conjugate(W)
                + X * Complex.Conjugate(X)
                + Y * Complex.Conjugate(Y)
                + Z * Complex.Conjugate(Z)
            ).Real
        );

    /// <summary>
    /// Whether the square of this value is −1, to single precision. Only such a value can be the axis of a transform.
    /// </summary>
    public bool IsRootOfMinusOne => (this * this + new Biquaternion(1, 0, 0, 0)).Norm < 1e-5;

    /// <summary>Adds two biquaternions.</summary>
    public static Biquaternion operator +(Biquaternion p, Biquaternion q) =>
        new(p.W + q.W, p.X + q.X, p.Y + q.Y, p.Z + q.Z);

    /// <summary>Subtracts one biquaternion from another.</summary>
    public static Biquaternion operator -(Biquaternion p, Biquaternion q) =>
        new(p.W - q.W, p.X - q.X, p.Y - q.Y, p.Z - q.Z);

    /// <summary>Negates a biquaternion.</summary>
    public static Biquaternion operator -(Biquaternion q) => new(-q.W, -q.X, -q.Y, -q.Z);

    /// <summary>Multiplies a biquaternion by a complex scalar.</summary>
    public static Biquaternion operator *(Complex scale, Biquaternion q) =>
        new(scale * q.W, scale * q.X, scale * q.Y, scale * q.Z);

    /// <summary>Computes the Hamilton product, which is not commutative.</summary>
    public static Biquaternion operator *(Biquaternion p, Biquaternion q) =>
        new(
            p.W * q.W - p.X * q.X - p.Y * q.Y - p.Z * q.Z,
            p.W * q.X + p.X * q.W + p.Y * q.Z - p.Z * q.Y,
            p.W * q.Y - p.X * q.Z + p.Y * q.W + p.Z * q.X,
            p.W * q.Z + p.X * q.Y - p.Y * q.X + p.Z * q.W
        );
}
