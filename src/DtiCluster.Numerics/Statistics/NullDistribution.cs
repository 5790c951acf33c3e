namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// The distribution of the maximum statistic over all elements, from permutations or bootstrap draws. Comparing an
/// element with it controls the family-wise error rate (Nichols and Holmes 2002).
/// </summary>
internal sealed class NullDistribution
{
    // Two groups of equal size give the same statistic when they are swapped, apart from rounding. Such ties count
    // against significance.
    private const float Tie = 1 - 1e-5f;

    private readonly float[] sorted;

    /// <param name="parts">For each subset of the elements, its maximum in each draw.</param>
    public NullDistribution(float[][] parts)
    {
        Maxima = [.. Enumerable.Range(0, parts[0].Length).Select(draw => parts.Max(part => part[draw]))];
        sorted = [.. Maxima.Order()];
    }

    /// <summary>The maximum in each draw, in the order of the draws.</summary>
    public IReadOnlyList<float> Maxima { get; }

    public float Median => sorted[sorted.Length / 2];

    /// <summary>The fraction of draws, including the observed data, whose maximum is at least this large.</summary>
    public float P(float statistic)
    {
        int below = 0;
        int end = sorted.Length;
        while (below < end)
        {
            int middle = (below + end) / 2;
            (below, end) = sorted[middle] < Tie * statistic ? (middle + 1, end) : (below, middle);
        }

        return (1f + sorted.Length - below) / (1 + sorted.Length);
    }
}
