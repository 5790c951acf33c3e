using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Downweights outliers with the Geman–McClure function 1 / (1 + (r / cσ)²)², where r is a residual of the signal and σ
/// is the noise level estimated in the voxel.
/// </summary>
internal static class RobustWeights
{
    /// <summary>The number of passes of a robust fit. All but the first downweight outliers.</summary>
    public const int Reweightings = 10;

    /// <summary>The tuning constant c, which gives 95% efficiency in Gaussian noise.</summary>
    public const float Tuning = 3.79f;

    /// <summary>The ratio of σ to the median of |r| in Gaussian noise.</summary>
    public const float DeviationPerMedian = 1.4826f;

    /// <summary>
    /// The lower bound on σ², relative to the square of the largest signal. Below it, rounding error would determine
    /// the outliers.
    /// </summary>
    public const float MinVariance = 1e-4f * 1e-4f;

    /// <summary>The number of measurements below which a fit lacks the redundancy to identify an outlier.</summary>
    public static int MinMeasurements(int unknowns) => 2 * unknowns + 1;

    public static bool Applies(FitMethod method, int measurements, int unknowns) =>
        method == FitMethod.Robust && measurements >= MinMeasurements(unknowns);

    /// <summary>Multiplies the weights by the Geman–McClure function of the residuals.</summary>
    /// <param name="weights">The factors that convert the squared residuals into those of the signal.</param>
    /// <param name="squares">Working memory, with one vector per measurement.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Apply<T>(Span<T> residuals, int unknowns, Span<T> weights, Span<T> squares)
        where T : struct, ILanes<T>
    {
        for (int i = 0; i < residuals.Length; i++)
            squares[i] = weights[i] * residuals[i] * residuals[i];

        // The fit can reduce one residual per unknown to 0, so the median is taken over the others.
        Sorting.Descending(squares);
        T median = squares[(residuals.Length - unknowns) / 2];
        T variance = T.Max(DeviationPerMedian * DeviationPerMedian * median, MinVariance);
        T scale = 1f / (Tuning * Tuning * variance);
        for (int i = 0; i < residuals.Length; i++)
        {
            T excess = 1f + scale * weights[i] * residuals[i] * residuals[i];
            weights[i] /= excess * excess;
        }
    }
}
