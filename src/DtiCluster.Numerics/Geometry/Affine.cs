namespace DtiCluster.Numerics.Geometry;

/// <summary>The map p → Linear · p + Offset.</summary>
internal readonly record struct Affine(Matrix3 Linear, Vec3 Offset)
{
    public static Affine Identity => new(Matrix3.Identity, default);

    public Affine Inverse => new(Linear.Inverse, -(Linear.Inverse * Offset));

    public static Vec3 operator *(Affine a, Vec3 point) => a.Linear * point + a.Offset;

    /// <summary>Composes two affine maps: b is applied first, then a.</summary>
    public static Affine operator *(Affine a, Affine b) => new(a.Linear * b.Linear, a * b.Offset);

    public override string ToString() => $"{Linear}, offset {Offset}";
}
