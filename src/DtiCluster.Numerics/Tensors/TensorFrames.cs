using DtiCluster.Numerics.Geometry;

namespace DtiCluster.Numerics.Tensors;

/// <summary>Changes of coordinate frame, which are linear in a tensor's six components.</summary>
internal static class TensorFrames
{
    /// <summary>The row and column of each stored component: xx xy xz yy yz zz.</summary>
    public static IReadOnlyList<(int Row, int Column)> Components { get; } =
    [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)];

    /// <summary>The 6×6 matrix, row by row, that takes D to M D Mᵀ.</summary>
    public static float[] Congruence(Matrix3 m)
    {
        float[] matrix = new float[36];
        for (int entry = 0; entry < matrix.Length; entry++)
        {
            (int i, int j) = Components[entry / 6];
            (int k, int l) = Components[entry % 6];
            matrix[entry] = (float)(m[i, k] * m[j, l] + (k == l ? 0 : m[i, l] * m[j, k]));
        }

        return matrix;
    }

    /// <summary>The coefficients of the six components in gᵀ D g.</summary>
    public static double[] QuadraticTerms(Vec3 g) =>
        [g.X * g.X, 2 * g.X * g.Y, 2 * g.X * g.Z, g.Y * g.Y, 2 * g.Y * g.Z, g.Z * g.Z];
}
