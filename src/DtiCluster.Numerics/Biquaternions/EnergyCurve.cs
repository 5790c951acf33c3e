using System.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Biquaternions;

/// <summary>
/// The effect of dropping every coefficient whose norm is at most the threshold. Energy is the sum of squared norms.
/// </summary>
internal readonly record struct Truncation(float Threshold, long Dropped, double EnergyLost)
{
    /// <summary>Sets the dropped coefficients of a slice to zero.</summary>
    public void Apply(Slice spectrum)
    {
        using var kept = new BorrowedSlice(spectrum.Width, spectrum.Height, 1);
        Magnitudes.Of(spectrum, kept.Slice);
        TensorPrimitives.Subtract(kept.Slice[0], Threshold, kept.Slice[0]);
        Masks.Clear(spectrum, kept.Slice);
    }
}

/// <summary>
/// Finds exact quantiles of the coefficient norms of a tiled spectrum, without gathering it on one worker.
/// </summary>
internal static class EnergyCurve
{
    /// <summary>
    /// Returns, for each fraction, the truncation at that quantile of the norms. Coefficients of equal norm are dropped
    /// together.
    /// </summary>
    public static Truncation[] Of<TField>(ITiles<TField> tiles, TField spectrum, double[] fractions)
        where TField : class, IVolume
    {
        int depth = spectrum.Shape.Depth;
        TField sorted = tiles.Map(spectrum.Shape, 1, (z, norms) =>
        {
            Magnitudes.Of(spectrum[z], norms);
            norms[0].Sort();
        });

        // Positive floats have the same order as their bit patterns, so find each quantile bit by bit: from the highest
        // down, set a bit if too few norms lie below the resulting value.
        int[] bits = new int[fractions.Length];
        for (int bit = 1 << 30; bit > 0; bit >>= 1)
        {
            double[] below = tiles.Sum(depth, z =>
                [.. bits.Select(known => (double)CountUpTo(sorted[z][0], (known | bit) - 1))]
            );
            for (int i = 0; i < bits.Length; i++)
                bits[i] |= below[i] <= Math.Floor(fractions[i] * (spectrum.Shape.Voxels - 1)) ? bit : 0;
        }

        // A fraction of 0 must keep every coefficient, so it gets a negative threshold.
        int[] thresholds =
        [
            .. bits.Select((known, i) => fractions[i] > 0 ? known : BitConverter.SingleToInt32Bits(-1)),
        ];
        double[] totals = tiles.Sum(depth, z => CountsAndEnergies(sorted[z][0], thresholds));
        tiles.Free(sorted);
        return
        [
            .. thresholds.Select(
                (known, i) =>
                    new Truncation(BitConverter.Int32BitsToSingle(known), (long)totals[2 * i], totals[2 * i + 1])
            ),
        ];
    }

    private static double[] CountsAndEnergies(ReadOnlySpan<float> sorted, int[] thresholds)
    {
        double[] energyOfFirst = new double[sorted.Length + 1];
        double[] result = new double[2 * thresholds.Length];
        for (int i = 0; i < sorted.Length; i++)
            energyOfFirst[i + 1] = energyOfFirst[i] + (double)sorted[i] * sorted[i];
        for (int i = 0; i < thresholds.Length; i++)
        {
            int count = CountUpTo(sorted, thresholds[i]);
            result[2 * i] = count;
            result[2 * i + 1] = energyOfFirst[count];
        }

        return result;
    }

    private static int CountUpTo(ReadOnlySpan<float> sorted, int bits)
    {
        int low = 0;
        int high = sorted.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = BitConverter.SingleToInt32Bits(sorted[middle]) <= bits ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
