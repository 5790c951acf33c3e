using DtiCluster.Numerics.Embedding;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>
/// The reference diffusion map, computed from its definition with the whole matrix in double precision and a dense
/// eigensolver.
/// </summary>
internal static class PlainDiffusionMap
{
    public static Matrix<double> Weights(GraphPoint[] points, Bandwidth bandwidth)
    {
        int n = points.Length;
        var squares = Matrix<double>.Build.Dense(n, n, (i, j) =>
            Enumerable.Range(0, 6).Sum(k => Math.Pow((double)points[i][k] - points[j][k], 2))
        );
        double softening = 0.01 * squares.Enumerate().Average();
        double lafon = squares.EnumerateRows().Average(row => row.Where(d => d > 0).Min());
        double[] sigma =
        [
            .. squares.EnumerateRows().Select(row => 1 / Math.Sqrt(row.Average(d => 1 / (d + softening)))),
        ];
        return squares.MapIndexed(
            (i, j, d) =>
                Math.Exp(
                    -d
                        / bandwidth.Rule switch
                        {
                            BandwidthRule.Local => sigma[i] * sigma[j],
                            BandwidthRule.Lafon => lafon,
                            _ => bandwidth.Epsilon,
                        }
                ),
            Zeros.Include
        );
    }

    public static (double[] Eigenvalues, double[][] Coordinates) Of(
        GraphPoint[] points,
        Bandwidth bandwidth,
        double time
    )
    {
        Matrix<double> weights = Weights(points, bandwidth);
        Vector<double> degree = weights.RowSums();
        var eigen = weights.MapIndexed((i, j, w) => w / Math.Sqrt(degree[i] * degree[j])).Evd(Symmetricity.Symmetric);
        double[] values = [.. Enumerable.Range(2, 3).Select(k => eigen.EigenValues[^k].Real)];
        double meanDiffusivity = points.Average(point => point.Diffusivity);
        double total = degree.Sum();
        double[] Coordinate(int k)
        {
            double[] psi =
            [
                .. eigen.EigenVectors.Column(points.Length - 2 - k).Select((u, i) => u / Math.Sqrt(degree[i] / total)),
            ];
            int sign = Math.Sign(psi.Select((value, i) => value * (points[i].Diffusivity - meanDiffusivity)).Sum());
            return [.. psi.Select(value => sign * Math.Pow(values[k], time) * value)];
        }

        return (values, [Coordinate(0), Coordinate(1), Coordinate(2)]);
    }
}
