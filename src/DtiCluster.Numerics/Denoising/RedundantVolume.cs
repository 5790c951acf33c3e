using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Denoising;

/// <summary>
/// A volume that is a linear combination of earlier ones, such as a copy or a scanner's mean b = 0 image. It has no
/// noise of its own, so it adds a zero eigenvalue to every patch, and the spectrum no longer looks like noise.
/// </summary>
/// <param name="Index">The volume's index among those that were examined.</param>
/// <param name="Sources">The indices and coefficients of the volumes that it combines.</param>
internal sealed record RedundantVolume(int Index, (int Index, double Coefficient)[] Sources)
{
    /// <summary>The number of voxels per volume that a sample needs, so that no combination fits by chance.</summary>
    public const int MinVoxelsPerVolume = 4;

    // A residual below this fraction of a volume's sum of squares is the rounding error of floats.
    private const double FloatRounding = 1e-11;

    // A residual below this fraction of the lower quartile of all residuals is the rounding error of integers.
    private const double IntegerRounding = 0.03;

    private const double MinCoefficient = 1e-3;

    /// <summary>Regresses each volume on the independent volumes before it.</summary>
    /// <param name="samples">The values of the same voxels in each volume.</param>
    public static List<RedundantVolume> Find(double[][] samples)
    {
        double[][] gram =
        [
            .. samples.Select(
                (row, i) => samples[..(i + 1)].Select(other => TensorPrimitives.Dot<double>(row, other)).ToArray()
            ),
        ];
        double[] residuals = [.. Factorise(gram, 0).Values.Select(row => row[^1] * row[^1]).Order()];
        int[] independent =
        [
            .. Factorise(gram, IntegerRounding * residuals.ElementAtOrDefault(residuals.Length / 4)).Keys,
        ];
        return
        [
            .. Enumerable
                .Range(0, gram.Length)
                .Except(independent)
                .Select(index => Regress(gram, index, Array.FindAll(independent, other => other < index))),
        ];
    }

    /// <summary>The rows of the Cholesky factor, without the volumes whose squared pivot is negligible.</summary>
    private static OrderedDictionary<int, double[]> Factorise(double[][] gram, double tolerance)
    {
        OrderedDictionary<int, double[]> factor = [];
        for (int i = 0; i < gram.Length; i++)
        {
            double[] row = new double[factor.Count + 1];
            foreach ((int k, (int j, double[] above)) in factor.Index())
                row[k] = (gram[i][j] - TensorPrimitives.Dot<double>(row.AsSpan(0, k), above.AsSpan(0, k))) / above[k];

            double residual = gram[i][i] - TensorPrimitives.SumOfSquares<double>(row);
            row[^1] = Math.Sqrt(residual);
            if (residual > Math.Max(tolerance, FloatRounding * gram[i][i]))
                factor[i] = row;
        }

        return factor;
    }

    private static RedundantVolume Regress(double[][] gram, int index, int[] earlier)
    {
        if (earlier.Length == 0)
            return new(index, []);

        Matrix<double> squares = Matrix<double>.Build.Dense(earlier.Length, earlier.Length, (i, j) =>
            gram[earlier[Math.Max(i, j)]][earlier[Math.Min(i, j)]]
        );
        Vector<double> coefficients = squares
            .LU()
            .Solve(Vector<double>.Build.Dense(earlier.Length, i => gram[index][earlier[i]]));
        return new(index, [.. earlier.Zip(coefficients).Where(source => Math.Abs(source.Second) > MinCoefficient)]);
    }
}
