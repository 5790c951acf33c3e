using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tensors;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// The tensor model within one shell, ln S = gᵀ Q g, for a single signal such as a slice's mean. It predicts each
/// measurement from the others, so that a spinal cord, which is dark along its fibres, is not taken for an outlier.
/// </summary>
internal static class ShellModel
{
    /// <summary>The minimum number of directions for predicting one measurement from the others.</summary>
    public const int MinDirections = 10;

    private const int Unknowns = 6;

    // A measurement with a higher leverage determines some component of Q almost alone.
    private const double MaxLeverage = 0.9;

    // The lower bound on the signal, as a fraction of the largest value, so that its logarithm is finite.
    private const double Floor = 1e-3;

    /// <summary>
    /// Finds the measurements that fall below the given fraction of their prediction. The strongest outlier is removed
    /// first and the rest are refitted, so that one outlier cannot mask another. Returns null if the directions cannot
    /// predict each other.
    /// </summary>
    public static List<int>? Below(double fraction, IReadOnlyList<Vec3> directions, IReadOnlyList<double> signal)
    {
        double floor = Floor * signal.Max();
        if (directions.Count < MinDirections || !(floor > 0))
            return null;

        List<int> kept = [.. Enumerable.Range(0, signal.Count)];
        List<int> low = [];
        while (kept.Count > Unknowns + 1 && 2 * low.Count < signal.Count)
        {
            double[][] x = [.. kept.Select(i => TensorFrames.QuadraticTerms(directions[i]))];
            double[] y = [.. kept.Select(i => Math.Log(Math.Max(signal[i], floor)))];
            (double[] residuals, double[] leverages) = Fit(x, y);
            if (low.Count == 0 && !leverages.All(leverage => leverage < MaxLeverage))
                return null;

            // With leverage h, the residual of the fit without a measurement is e / (1 − h), and e / √(1 − h) has unit
            // variance.
            int strongest = Enumerable
                .Range(0, kept.Count)
                .MinBy(i => leverages[i] < MaxLeverage ? residuals[i] / Math.Sqrt(1 - leverages[i]) : 0);
            if (
                !(
                    leverages[strongest] < MaxLeverage
                    && residuals[strongest] / (1 - leverages[strongest]) < Math.Log(fraction)
                )
            )
                break;
            low.Add(kept[strongest]);
            kept.RemoveAt(strongest);
        }

        return low;
    }

    /// <summary>
    /// The standard deviation of the residuals of gᵀ Q g, or NaN if the directions cannot determine Q.
    /// </summary>
    public static double Scatter(Vec3[] directions, double[] values)
    {
        double[] residuals = Fit(Array.ConvertAll(directions, g => TensorFrames.QuadraticTerms(g)), values).Residuals;
        return Math.Sqrt(Dot(residuals, residuals) / (values.Length - Unknowns));
    }

    /// <summary>
    /// Fits by least squares, with Gram–Schmidt orthonormalisation. The leverages are NaN if the columns of X are
    /// linearly dependent.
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

    /// <summary>Removes the component along a unit vector: v −= (v · u) u.</summary>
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
