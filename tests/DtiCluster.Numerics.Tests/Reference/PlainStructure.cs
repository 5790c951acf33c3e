using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>Reference implementations of the structure tensors, one voxel at a time in double precision.</summary>
internal static class PlainStructure
{
    public static Matrix3 ByVariance(Volume image, Grid grid, Vec3 voxel, int directions, int window)
    {
        Vec3[] axes = [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)];
        Vec3[] faces = [new(1, 1, 0), new(1, -1, 0), new(1, 0, 1), new(1, 0, -1), new(0, 1, 1), new(0, 1, -1)];
        Vec3[] corners = [new(1, 1, 1), new(1, 1, -1), new(1, -1, 1), new(1, -1, -1)];
        Vec3[] lines = directions switch
        {
            4 => [.. axes[..2], .. faces[..2]],
            6 => faces,
            _ => [.. axes, .. faces, .. corners],
        };
        double Attenuation(Vec3 q) =>
            1
            / (
                1
                + Enumerable
                    .Range(-window / 2, window)
                    .Select(t => Sample(image, voxel + t * q))
                    .PopulationStandardDeviation()
            );

        // The minimum-norm solution over all nine entries is symmetric, and has no component outside the span of the
        // directions.
        Vec3[] units = [.. lines.Select(q => (grid.ToWorld.Linear * q).Unit)];
        var svd = Matrix<double>
            .Build.Dense(lines.Length, 9, (line, k) => units[line][k / 3] * units[line][k % 3])
            .Svd();
        Vector<double> a = Vector<double>.Build.DenseOfEnumerable(lines.Select(Attenuation));
        Vector<double> d = Enumerable
            .Range(0, svd.S.Count)
            .Where(k => svd.S[k] > 1e-9)
            .Select(k => svd.U.Column(k) * a / svd.S[k] * svd.VT.Row(k))
            .Aggregate((sum, term) => sum + term);
        return new(new(d[0], d[1], d[2]), new(d[3], d[4], d[5]), new(d[6], d[7], d[8]));
    }

    public static Matrix3 ByGradient(Volume image, Grid grid, Vec3 voxel, int window)
    {
        double Slope(Vec3 at, Vec3 axis) => (Sample(image, at + axis) - Sample(image, at - axis)) / 2;
        Vec3 Gradient(Vec3 at) =>
            grid.ToWorld.Linear.Inverse.Transposed
            * new Vec3(Slope(at, new(1, 0, 0)), Slope(at, new(0, 1, 0)), Slope(at, new(0, 0, 1)));
        Vec3[] cube =
        [
            .. PlainResampling
                .Voxels(new(window, window, window))
                .Select(v => voxel + new Vec3(v.X - window / 2, v.Y - window / 2, v.Z - window / 2))
                .Where(at => Enumerable.Range(0, 3).All(axis => at[axis] >= 0 && at[axis] < image.Shape[axis])),
        ];
        Matrix3 mean =
            1.0 / cube.Length * cube.Aggregate(default(Matrix3), (sum, at) => sum + Tissue.Along(Gradient(at)));
        return PlainTensor.Function(mean, mu => 1 / (1 + Math.Sqrt(Math.Max(mu, 0))));
    }

    private static double Sample(Volume image, Vec3 voxel)
    {
        int Index(int axis) => Math.Clamp((int)voxel[axis], 0, image.Shape[axis] - 1);
        return image[Index(0), Index(1), Index(2)];
    }
}
