using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>One sample of <see cref="Continuity"/>, by its definition.</summary>
internal static class PlainContinuity
{
    /// <returns>A = dev D / |D| and C = Σ (A : D′ / |D′|) u uᵀ / |A|, as six-vectors.</returns>
    public static double[] Sample(Volume tensors, Grid grid, int x, int y, int z)
    {
        Matrix3 d = PlainResampling.TensorAt(tensors, x, y, z);
        Matrix3 a = 1 / Norm(d) * (d + -(d[0, 0] + d[1, 1] + d[2, 2]) / 3 * Matrix3.Identity);
        Matrix3 c = default;
        foreach ((int i, int j, int k) in PlainResampling.Voxels(new(3, 3, 3)).Where(offset => offset != (1, 1, 1)))
        {
            Matrix3 neighbour = PlainResampling.TensorAt(tensors, x + i - 1, y + j - 1, z + k - 1);
            Vec3 u = (grid.ToWorld.Linear * new Vec3(i - 1, j - 1, k - 1)).Unit;
            c += Dot(a, neighbour) / Norm(neighbour) / Norm(a) * new Matrix3(u.X * u, u.Y * u, u.Z * u);
        }

        return [.. SixVector(a), .. SixVector(c)];
    }

    private static double Dot(Matrix3 a, Matrix3 b) => a.X.Dot(b.X) + a.Y.Dot(b.Y) + a.Z.Dot(b.Z);

    private static double Norm(Matrix3 a) => Math.Sqrt(Dot(a, a));

    private static IEnumerable<double> SixVector(Matrix3 m) =>
        TensorFrames.Components.Select(at => m[at.Row, at.Column] * (at.Row == at.Column ? 1 : Math.Sqrt(2)));
}
