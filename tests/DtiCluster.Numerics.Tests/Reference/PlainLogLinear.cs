using DtiCluster.Numerics.Geometry;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>Reweighted least squares on the log signal of one voxel, in double precision and by QR decomposition.</summary>
internal static class PlainLogLinear
{
    /// <summary>The coefficients of xx, xy, xz, yy, yz and zz in gᵀ D g.</summary>
    public static double[] Quadratic(Vec3 g) =>
        [g.X * g.X, 2 * g.X * g.Y, 2 * g.X * g.Z, g.Y * g.Y, 2 * g.Y * g.Z, g.Z * g.Z];

    public static Matrix3 TensorOf(IList<double> c) =>
        new(new(c[0], c[1], c[2]), new(c[1], c[3], c[4]), new(c[2], c[4], c[5]));

    /// <returns>The coefficients, and the design multiplied by the square roots of the last weights.</returns>
    public static (Vector<double> Beta, Matrix<double> Weighted) Fit(
        Matrix<double> x,
        double[] samples,
        FitMethod method
    )
    {
        int reweightings = method switch
        {
            FitMethod.Ols => 0,
            FitMethod.Wls => 1,
            FitMethod.Iwls => 3,
            _ => 10,
        };
        double smallest = samples.Where(sample => sample > 0).Min();
        var y = Vector<double>.Build.DenseOfEnumerable(samples.Select(sample => Math.Log(Math.Max(sample, smallest))));
        Matrix<double> weighted = x;
        Vector<double> beta = x.QR().Solve(y);
        for (int pass = 0; pass < reweightings; pass++)
        {
            Vector<double> roots = (x * beta).PointwiseExp();
            if (method == FitMethod.Robust && pass > 0)
                roots = roots.PointwiseMultiply(RobustRoots(roots.PointwiseMultiply(y - x * beta), x.ColumnCount));
            weighted = x.MapIndexed((row, _, entry) => roots[row] * entry);
            beta = weighted.QR().Solve(roots.PointwiseMultiply(y));
        }

        return (beta, weighted);
    }

    /// <summary>The square roots of the Geman–McClure weights.</summary>
    public static Vector<double> RobustRoots(Vector<double> residuals, int unknowns)
    {
        double sigma = 1.4826 * residuals.PointwiseAbs().OrderDescending().ElementAt((residuals.Count - unknowns) / 2);
        return 1 / (1 + (residuals / (3.79 * sigma)).PointwisePower(2));
    }
}
