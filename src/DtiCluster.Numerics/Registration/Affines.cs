using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Registration;

/// <summary>Helpers that serialise affine maps and measure their rotation.</summary>
internal static class Affines
{
    public const int Numbers = 12;

    /// <summary>Flattens an affine map to its three columns followed by its offset.</summary>
    public static double[] ToNumbers(this Affine affine) =>
        [
            .. new[] { affine.Linear.X, affine.Linear.Y, affine.Linear.Z, affine.Offset }.SelectMany(v =>
                new[] { v.X, v.Y, v.Z }
            ),
        ];

    public static Affine FromNumbers(ReadOnlySpan<double> n) =>
        new(new(new(n[0], n[1], n[2]), new(n[3], n[4], n[5]), new(n[6], n[7], n[8])), new(n[9], n[10], n[11]));

    /// <summary>The cosine of a matrix's rotation angle: (trace R − 1) / 2, where R is its polar factor.</summary>
    public static double CosineOfRotation(Matrix3 linear)
    {
        Matrix3 rotation = linear.PolarFactor;
        return Math.Clamp((rotation.X.X + rotation.Y.Y + rotation.Z.Z - 1) / 2, -1, 1);
    }
}
