using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// The tensor model within one shell, for one signal such as a slice's mean: ln S = gᵀ Q g. It predicts each
/// measurement from the others, so a spinal cord that is dark along its fibres is no outlier.
/// </summary>
internal static class ShellModel
{
    /// <summary>With fewer directions, the others say too little of any one.</summary>
    public const int FewestDirections = 10;

    private const int Unknowns = 6;

    // A measurement with more leverage than this is all that determines some part of Q.
    private const double MostLeverage = 0.9;

    // A signal of 0 has no logarithm. It is raised to this fraction of the largest.
    private const double Floor = 1e-3;

    /// <summary>
    /// The measurements below that fraction of their prediction. The clearest is set aside first, and the rest are
    /// fitted again, so that one does not hide another. Null if these directions cannot predict each other.
    /// </summary>
    public static List<int>? Below(double fraction, IReadOnlyList<Vec3> directions, IReadOnlyList<double> signal)
    {
        double floor = Floor * signal.Max();
        if (directions.Count < FewestDirections || !(floor > 0))
            return null;

        List<int> kept = [.. Enumerable.Range(0, signal.Count)];
        List<int> low = [];
        while (kept.Count > Unknowns + 1 && 2 * low.Count < signal.Count)
        {
            double[][] x = [.. kept.Select(i => TensorFrames.QuadraticTerms(directions[i]))];
            double[] y = [.. kept.Select(i => Math.Log(Math.Max(signal[i], floor)))];
            (double[] residuals, double[] leverages) = Fit(x, y);
            if (low.Count == 0 && !leverages.All(leverage => leverage < MostLeverage))
                return null;

            // With leverage h, the residual of the fit without a measurement is e / (1 − h), and e / √(1 − h) has unit
            // variance.
            int clearest = Enumerable
                .Range(0, kept.Count)
                .MinBy(i => leverages[i] < MostLeverage ? residuals[i] / Math.Sqrt(1 - leverages[i]) : 0);
            if (
                !(
                    leverages[clearest] < MostLeverage
                    && residuals[clearest] / (1 - leverages[clearest]) < Math.Log(fraction)
                )
            )
                break;
            low.Add(kept[clearest]);
            kept.RemoveAt(clearest);
        }

        return low;
    }

    /// <summary>
    /// The standard deviation of what gᵀ Q g leaves of the values. NaN if these directions cannot determine Q.
    /// </summary>
    public static double Scatter(Vec3[] directions, double[] values)
    {
        double[] residuals = Fit(Array.ConvertAll(directions, g => TensorFrames.QuadraticTerms(g)), values).Residuals;
        return Math.Sqrt(Dot(residuals, residuals) / (values.Length - Unknowns));
    }

    /// <summary>
    /// Least squares, by making X's columns orthonormal. Leverages are NaN if they depend on each other.
    /// </summary>
    private static (double[] Residuals, double[] Leverages) Fit(double[][] x, double[] y)
    {
        const double Dependent = 1e-6;
        double[] residuals = [.. y];
        double[] leverages = new double[y.Length];
        List<double[]> basis = [];
        for (int k = 0; k < Unknowns; k++)
        {
            double[] column = Array.ConvertAll(x, row => row[k]);
            basis.ForEach(unit => Remove(unit, column));
            double length = Math.Sqrt(Dot(column, column));
            for (int i = 0; i < column.Length; i++)
            {
                column[i] = length > Dependent ? column[i] / length : double.NaN;
                leverages[i] += column[i] * column[i];
            }

            Remove(column, residuals);
            basis.Add(column);
        }

        return (residuals, leverages);
    }

    /// <summary>v −= (v · u) u.</summary>
    private static void Remove(double[] unit, double[] vector)
    {
        double along = Dot(unit, vector);
        for (int i = 0; i < vector.Length; i++)
            vector[i] -= along * unit[i];
    }

    private static double Dot(double[] a, double[] b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }
}
