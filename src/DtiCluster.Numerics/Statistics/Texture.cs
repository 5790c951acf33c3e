using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// An image's entropy, and the contrast and correlation of its grey-level co-occurrence (Haralick, Shanmugam and
/// Dinstein 1973). Pairs are neighbours along any of the three axes, both inside the mask, counted both ways.
/// </summary>
internal readonly record struct Texture(double Entropy, double Contrast, double Correlation)
{
    public const int Levels = 256;
    public const int PairLevels = 8;

    // The levels span the values, but no more than this many standard deviations from the mean: one failed fit would
    // otherwise take up the whole range.
    private const double Reach = 3;

    /// <summary>
    /// Slice z's histogram, then its table of pairs. The counts of all slices can be added. It reads the next slice too.
    /// </summary>
    public static double[] Count(IVolume image, int channel, IVolume mask, int z, Moments values)
    {
        double spread = values.Count > 1 ? Reach * values.StandardDeviation : 0;
        double low = Math.Max(values.Min, values.Mean - spread);
        double high = Math.Min(values.Max, values.Mean + spread);
        int Level(int slice, int voxel) =>
            high > low
                ? (int)Math.Clamp((image[slice][channel][voxel] - low) / (high - low) * Levels, 0, Levels - 1)
                : 0;

        double[] counts = new double[Levels + PairLevels * PairLevels];
        void Pair(int level, int slice, int voxel)
        {
            if (mask[slice][0][voxel] == 0)
                return;
            int i = level * PairLevels / Levels;
            int j = Level(slice, voxel) * PairLevels / Levels;
            counts[Levels + i * PairLevels + j]++;
            counts[Levels + j * PairLevels + i]++;
        }

        (int width, int height, int depth) = image.Shape;
        foreach (int voxel in Masks.Indices(mask[z]))
        {
            int level = Level(z, voxel);
            counts[level]++;
            if (voxel % width + 1 < width)
                Pair(level, z, voxel + 1);
            if (voxel / width + 1 < height)
                Pair(level, z, voxel + width);
            if (z + 1 < depth)
                Pair(level, z + 1, voxel);
        }

        return counts;
    }

    /// <summary>−Σ p log₂ p, Σ (i − j)² p(i, j), and Σ (i − μ)(j − μ) p(i, j) / σ².</summary>
    public static Texture Of(double[] counts)
    {
        double voxels = counts[..Levels].Sum();
        double pairs = counts[Levels..].Sum();
        double Expect(Func<int, int, double> term) =>
            counts[Levels..].Select((n, at) => n * term(at / PairLevels, at % PairLevels)).Sum() / pairs;
        double mean = Expect((i, _) => i);
        return new(
            counts[..Levels].Where(n => n > 0).Sum(n => n / voxels * Math.Log2(voxels / n)),
            Expect((i, j) => (i - j) * (i - j)),
            Expect((i, j) => (i - mean) * (j - mean)) / Expect((i, _) => (i - mean) * (i - mean))
        );
    }
}
