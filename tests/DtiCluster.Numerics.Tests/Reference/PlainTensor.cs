using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>Reference implementations of tensor operations, in double precision with MathNet's eigensolver.</summary>
internal static class PlainTensor
{
    public static (double[] Values, Vec3[] Vectors) Eigen(Matrix3 tensor)
    {
        var evd = Matrix<double>
            .Build.Dense(3, 3, (i, j) => tensor[Math.Min(i, j), Math.Max(i, j)])
            .Evd(Symmetricity.Symmetric);
        int[] order = [.. Enumerable.Range(0, 3).OrderByDescending(k => evd.EigenValues[k].Real)];
        return (
            [.. order.Select(k => evd.EigenValues[k].Real)],
            [.. order.Select(k => new Vec3(evd.EigenVectors[0, k], evd.EigenVectors[1, k], evd.EigenVectors[2, k]))]
        );
    }

    public static Matrix3 Function(Matrix3 tensor, Func<double, double> function)
    {
        (double[] l, Vec3[] v) = Eigen(tensor);
        var frame = new Matrix3(v[0], v[1], v[2]);
        return frame * Matrix3.Diagonal(function(l[0]), function(l[1]), function(l[2])) * frame.Transposed;
    }

    public static double MapOf(Measure measure, Matrix3 tensor, bool overLargest)
    {
        double[] l = [.. Eigen(tensor).Values.Select(value => Math.Max(value, 0))];
        double trace = l.Sum();
        double md = trace / 3;
        double norm = Length(l);
        double[] deviations = [.. l.Select(value => value - md)];
        double[] logs = [.. l.Select(value => Math.Log(Math.Max(value, 1e-5)))];
        double[] shape = overLargest
            ? [(l[0] - l[1]) / l[0], (l[1] - l[2]) / l[0], l[2] / l[0]]
            : [(l[0] - l[1]) / trace, 2 * (l[1] - l[2]) / trace, 3 * l[2] / trace];
        return measure switch
        {
            Measure.Fa => Math.Sqrt(1.5) * Length(deviations) / norm,
            Measure.Md => md,
            Measure.Ad or Measure.L1 => l[0],
            Measure.Rd => (l[1] + l[2]) / 2,
            Measure.L2 => l[1],
            Measure.L3 => l[2],
            Measure.Trace => trace,
            Measure.I2 => l[0] * l[1] + l[1] * l[2] + l[0] * l[2],
            Measure.Det => l[0] * l[1] * l[2],
            Measure.Norm => norm,
            Measure.Mode => 3
                * Math.Sqrt(6)
                * deviations[0]
                * deviations[1]
                * deviations[2]
                / Math.Pow(Length(deviations), 3),
            Measure.Ra => Length(deviations) / Math.Sqrt(3) / md,
            Measure.Vr => l[0] * l[1] * l[2] / Math.Pow(md, 3),
            Measure.Ga => Length([.. logs.Select(log => log - logs.Average())]),
            Measure.Cl => shape[0],
            Measure.Cp => shape[1],
            Measure.Cs => shape[2],
            Measure.Ca => 1 - shape[2],
            Measure.Class => 1 + Array.IndexOf(shape, shape.Max()),
            _ => throw new ArgumentOutOfRangeException(nameof(measure)),
        };
    }

    public static double Norm(Matrix3 m) => Math.Sqrt(m.X.Dot(m.X) + m.Y.Dot(m.Y) + m.Z.Dot(m.Z));

    public static double Distance(Matrix3 a, Matrix3 b) => Norm(a + -1 * b);

    /// <summary>Packs the tensors into one row of voxels.</summary>
    public static Slice Pack(IReadOnlyList<Matrix3> tensors)
    {
        var slice = new Slice(tensors.Count, 1, 6);
        for (int i = 0; i < 6 * tensors.Count; i++)
            slice[i % 6][i / 6] = (float)
                tensors[i / 6][TensorFrames.Components[i % 6].Row, TensorFrames.Components[i % 6].Column];
        return slice;
    }

    /// <param name="offDiagonal">The factor that undoes the √2 of a six-vector.</param>
    public static Matrix3 Unpack(Slice slice, int voxel, double offDiagonal = 1)
    {
        double xy = offDiagonal * slice[1][voxel];
        double xz = offDiagonal * slice[2][voxel];
        double yz = offDiagonal * slice[4][voxel];
        return new(new(slice[0][voxel], xy, xz), new(xy, slice[3][voxel], yz), new(xz, yz, slice[5][voxel]));
    }

    public static Slice FullMask(int voxels)
    {
        var mask = new Slice(voxels, 1, 1);
        mask[0].Fill(1);
        return mask;
    }

    private static double Length(double[] values) => Math.Sqrt(values.Sum(value => value * value));
}
