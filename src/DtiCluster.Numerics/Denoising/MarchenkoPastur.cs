using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Denoising;

/// <summary>
/// Separates signal from noise by the eigenvalues of X Xᵀ (Veraart et al. 2016, Cordero-Grande et al. 2019). Removing p
/// signal components from an m × n matrix leaves (m − p)(n − p) noise samples. Their variance can be estimated from
/// either the sum or the range of the remaining eigenvalues, and p is the smallest rank for which the range gives the
/// lower estimate.
/// </summary>
internal static class MarchenkoPastur
{
    /// <summary>Estimates the number of signal components.</summary>
    /// <param name="values">The eigenvalues, in descending order.</param>
    /// <param name="m">The matrix's smaller dimension. Eigenvalues beyond it are zero.</param>
    /// <param name="n">The matrix's larger dimension.</param>
    /// <param name="variance">The noise variance, in the unit of the eigenvalues.</param>
    /// <returns>The rank p, or m if no component looks like noise.</returns>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static T Rank<T>(ReadOnlySpan<T> values, T m, T n, out T variance)
        where T : struct, ILanes<T>
    {
        T rank = m;
        T found = 0f;
        T sum = 0f;
        T smallest = float.MaxValue;
        for (int p = values.Length - 1; p >= 0; p--)
        {
            T counts = m > p;
            T value = T.Max(values[p], 0f);
            sum += counts & value;
            smallest = T.Select(counts, T.Min(smallest, value), smallest);
            T samples = (m - p) * (n - p);
            T bySum = sum / samples;
            T bySpread = (value - smallest) / (4f * T.Sqrt(samples));
            T isNoise = counts & (bySpread < bySum);
            rank = T.Select(isNoise, p, rank);
            found = T.Select(isNoise, bySum, found);
        }

        variance = found;
        return rank;
    }
}
