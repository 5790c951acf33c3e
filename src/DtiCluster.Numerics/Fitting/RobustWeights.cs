using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Downweights outliers with the Geman–McClure function 1 / (1 + (r / cσ)²)², where r is a residual of the signal and σ
/// is the noise level estimated in the voxel.
/// </summary>
internal static class RobustWeights
{
    /// <summary>
    /// The minimum number of measurements. With fewer, the fit lacks the redundancy to identify an outlier.
    /// </summary>
    public const int FewestMeasurements = 2 * FitDesign.Unknowns + 1;

    /// <summary>The tuning constant c, which gives 95% efficiency in Gaussian noise.</summary>
    public const float Tuning = 3.79f;

    /// <summary>The ratio of σ to the median of |r| in Gaussian noise.</summary>
    public const float DeviationPerMedian = 1.4826f;

    /// <summary>
    /// The lower bound on σ, as a fraction of the largest signal. Below it, rounding error would determine the
    /// outliers.
    /// </summary>
    public const float MinNoise = 1e-4f;

    /// <param name="predicted">The predicted values of the log signal y.</param>
    /// <param name="weights">The squared predicted signal, at most 1. The weights are reduced in place.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Apply<T>(Span<T> y, Span<T> predicted, Span<T> weights, Span<T> squares)
        where T : struct, ILanes<T>
    {
        for (int i = 0; i < y.Length; i++)
            squares[i] = weights[i] * (y[i] - predicted[i]) * (y[i] - predicted[i]);

        // The fit can reduce seven residuals to 0, so the median is taken over the others.
        Sorting.Descending(squares);
        T median = squares[(y.Length - FitDesign.Unknowns) / 2];
        T variance = T.Max(DeviationPerMedian * DeviationPerMedian * median, MinNoise * MinNoise);
        T scale = 1f / (Tuning * Tuning * variance);
        for (int i = 0; i < y.Length; i++)
        {
            T excess = 1f + scale * weights[i] * (y[i] - predicted[i]) * (y[i] - predicted[i]);
            weights[i] /= excess * excess;
        }
    }
}
