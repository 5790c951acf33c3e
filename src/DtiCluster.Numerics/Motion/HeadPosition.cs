using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Motion;

/// <summary>
/// A rigid transform: rotations about the world's x, y and z axes, in that order, and then a translation.
/// </summary>
/// <param name="Angles">The right-handed rotations, in radians.</param>
/// <param name="Shift">The translation, in mm.</param>
internal readonly record struct HeadPosition(Vec3 Angles, Vec3 Shift)
{
    /// <summary>The radius in mm of the sphere on which framewise displacement converts angles to lengths.</summary>
    public const double HeadRadius = 50;

    /// <summary>Decomposes a rigid transform into rotations about the given centre and a translation.</summary>
    public static HeadPosition Of(Affine rigid, Vec3 centre)
    {
        Matrix3 r = rigid.Linear;
        var angles = new Vec3(Math.Atan2(r.Y.Z, r.Z.Z), Math.Asin(Math.Clamp(-r.X.Z, -1, 1)), Math.Atan2(r.X.Y, r.X.X));
        return new(angles, rigid * centre - centre);
    }

    public Affine About(Vec3 centre)
    {
        Matrix3 rotation =
            Matrix3.Rotation(new(0, 0, 1), Angles.Z)
            * Matrix3.Rotation(new(0, 1, 0), Angles.Y)
            * Matrix3.Rotation(new(1, 0, 0), Angles.X);
        return new(rotation, centre + Shift - rotation * centre);
    }

    /// <summary>The framewise displacement, in mm: the sum of the absolute changes of the six parameters.</summary>
    public double DisplacementFrom(HeadPosition earlier)
    {
        static double Total(Vec3 v) => Math.Abs(v.X) + Math.Abs(v.Y) + Math.Abs(v.Z);
        return Total(Shift - earlier.Shift) + HeadRadius * Total(Angles - earlier.Angles);
    }
}
