using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Formats.Transforms;

/// <summary>Converts the parameters of each of ITK's linear transforms to a matrix and a translation, in LPS.</summary>
internal static class ItkParameters
{
    /// <summary>The number of parameters of a transform, or null if it is not supported.</summary>
    public static int? CountOf(string family) =>
        family switch
        {
            "AffineTransform" or "MatrixOffsetTransformBase" or "Rigid3DTransform" => 12,
            "Similarity3DTransform" => 7,
            "Euler3DTransform" or "VersorRigid3DTransform" => 6,
            "VersorTransform" or "TranslationTransform" => 3,
            _ => null,
        };

    /// <param name="zyx">Whether Euler angles are composed as Rz Ry Rx instead of the default Rz Rx Ry.</param>
    public static Affine Unpack(string family, double[] p, bool zyx)
    {
        Vec3 From(int first) => new(p[first], p[first + 1], p[first + 2]);
        Matrix3 About(int axis) => Matrix3.Rotation(Matrix3.Identity.Column(axis), p[axis]);

        // A versor is the vector part of a unit quaternion: the axis times the sine of half the angle.
        Matrix3 Versor() => Matrix3.Rotation(From(0), 2 * Math.Asin(Math.Min(From(0).Length, 1)));

        return family switch
        {
            "Euler3DTransform" => new(zyx ? About(2) * About(1) * About(0) : About(2) * About(0) * About(1), From(3)),
            "VersorRigid3DTransform" => new(Versor(), From(3)),
            "Similarity3DTransform" => new(p[6] * Versor(), From(3)),
            "VersorTransform" => new(Versor(), default),
            "TranslationTransform" => new(Matrix3.Identity, From(0)),
            _ => new(new Matrix3(From(0), From(3), From(6)).Transposed, From(9)),
        };
    }
}
