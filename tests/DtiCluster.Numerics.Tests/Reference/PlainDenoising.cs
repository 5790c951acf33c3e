using MathNet.Numerics.LinearAlgebra;

namespace DtiCluster.Numerics.Tests.Reference;

/// <summary>MP-PCA of one patch, in double precision, by MathNet's singular value decomposition.</summary>
internal static class PlainDenoising
{
    /// <param name="patch">A row for each volume, and a column for each voxel that takes part.</param>
    public static (Matrix<double> Denoised, double Variance, double Weight) Of(Matrix<double> patch)
    {
        Vector<double> means = patch.RowSums() / patch.ColumnCount;
        Matrix<double> centred = patch.MapIndexed((row, _, sample) => sample - means[row]);
        var svd = centred.Svd();
        int m = Math.Min(patch.RowCount, patch.ColumnCount - 1);
        int n = Math.Max(patch.RowCount, patch.ColumnCount - 1);
        double[] values = [.. svd.S.Take(m).Select(s => s * s)];
        for (int p = 0; p <= m - 3; p++)
        {
            double variance = values[p..].Sum() / ((m - p) * (n - p));
            if ((values[p] - values[^1]) / (4 * Math.Sqrt((m - p) * (n - p))) >= variance)
                continue;
            Matrix<double> kept = svd.U.MapIndexed((_, column, entry) => column < p ? entry : 0);
            Matrix<double> denoised = kept * kept.TransposeThisAndMultiply(centred);
            return (denoised.MapIndexed((row, _, sample) => sample + means[row]), variance, 1.0 / (1 + p));
        }

        return (patch, 0, 0);
    }
}
