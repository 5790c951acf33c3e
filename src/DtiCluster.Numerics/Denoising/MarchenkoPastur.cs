using System.Runtime.CompilerServices;
using DtiCluster.Numerics.Lanes;

namespace DtiCluster.Numerics.Denoising;

/// <summary>
/// Parts signal from noise by the eigenvalues of X Xᵀ (Veraart et al. 2016, Cordero-Grande et al. 2019). Without its p
/// components of signal, an m × n matrix leaves (m − p)(n − p) samples of noise. Their variance follows both from the
/// sum of the remaining eigenvalues and from their spread, and p is the least for which the spread gives no more.
/// </summary>
internal static class MarchenkoPastur
{
    /// <param name="values">The largest first.</param>
    /// <param name="m">The smaller of the matrix's sides. The eigenvalues beyond it are zeros.</param>
    /// <param name="n">The larger.</param>
    /// <param name="variance">The noise's, in the eigenvalues' unit.</param>
    /// <returns>p, or m if nothing looks like noise.</returns>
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
