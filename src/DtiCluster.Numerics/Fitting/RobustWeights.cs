using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Fitting;

/// <summary>
/// Weighs outlying samples down by Geman and McClure's function, 1 / (1 + (r / cσ)²)², where r is a residual of the
/// signal and σ the voxel's own noise.
/// </summary>
internal static class RobustWeights
{
    /// <summary>With fewer, the residuals that a fit leaves free cannot outvote an outlier.</summary>
    public const int FewestMeasurements = 2 * FitDesign.Unknowns + 1;

    /// <summary>c, at which the fit keeps 95% of its efficiency in Gaussian noise.</summary>
    public const float Tuning = 3.79f;

    /// <summary>σ over the median of |r| in Gaussian noise.</summary>
    public const float DeviationPerMedian = 1.4826f;

    /// <summary>The least σ, as a share of the largest signal. Below it rounding would choose the outliers.</summary>
    public const float LeastNoise = 1e-4f;

    /// <param name="predicted">Of the logarithms y.</param>
    /// <param name="weights">The squared predicted signal, at most 1. They are lowered in place.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Apply<T>(Span<T> y, Span<T> predicted, Span<T> weights, Span<T> squares)
        where T : struct, ILanes<T>
    {
        for (int i = 0; i < y.Length; i++)
            squares[i] = weights[i] * (y[i] - predicted[i]) * (y[i] - predicted[i]);

        // A fit can bring seven residuals to 0, so the median is that of the others.
        Sorting.Descending(squares);
        T median = squares[(y.Length - FitDesign.Unknowns) / 2];
        T variance = T.Max(DeviationPerMedian * DeviationPerMedian * median, LeastNoise * LeastNoise);
        T scale = 1f / (Tuning * Tuning * variance);
        for (int i = 0; i < y.Length; i++)
        {
            T excess = 1f + scale * weights[i] * (y[i] - predicted[i]) * (y[i] - predicted[i]);
            weights[i] /= excess * excess;
        }
    }
}
