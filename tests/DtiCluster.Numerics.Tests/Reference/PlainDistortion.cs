using DtiCluster.Numerics.Geometry;
using MathNet.Numerics.Interpolation;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>The kernels of distortion correction, in double precision, with a dense matrix and MathNet's spline.</summary>
internal static class PlainDistortion
{
    /// <summary>The Hessian of ½ α Σ |∇u|², with derivatives per voxel of the last axis. x varies fastest.</summary>
    public static Matrix<double> Laplacian(Shape shape, Vec3 spacing, double alpha)
    {
        Matrix<double> matrix = Matrix<double>.Build.Dense((int)shape.Voxels, (int)shape.Voxels);
        int[] strides = [1, shape.Width, shape.SliceVoxels];
        for (int i = 0; i < shape.Voxels; i++)
        {
            foreach (int axis in Enumerable.Range(0, 3).Where(axis => i / strides[axis] % shape[axis] > 0))
            {
                int j = i - strides[axis];
                double weight = alpha * Math.Pow(spacing.Z / spacing[axis], 2);
                matrix[i, i] += weight;
                matrix[j, j] += weight;
                matrix[i, j] = matrix[j, i] = -weight;
            }
        }

        return matrix;
    }

    /// <summary>The cumulative signal of a line, and its derivative, at a position counted in faces.</summary>
    public static (double Value, double Slope) Cumulative(double[] line, double position)
    {
        int[] faces = [.. Enumerable.Range(0, line.Length + 1)];
        var spline = CubicSpline.InterpolateHermiteSorted(
            Array.ConvertAll(faces, k => (double)k),
            Array.ConvertAll(faces, k => line.Take(k).Sum()),
            Array.ConvertAll(faces, k => (line[Math.Max(k - 1, 0)] + line[Math.Min(k, line.Length - 1)]) / 2)
        );
        double inside = Math.Clamp(position, 0, line.Length);
        return (
            spline.Interpolate(inside) + (position - inside) * spline.Differentiate(inside),
            spline.Differentiate(inside)
        );
    }
}
