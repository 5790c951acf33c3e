namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// The largest statistic anywhere in the mask, in each permutation. Judging a voxel by it holds the chance of any false
/// finding to p (Nichols and Holmes 2002).
/// </summary>
internal sealed class NullDistribution
{
    // Two groups of one size give the same statistic when they swap places, but for rounding. Such ties count against
    // the finding.
    private const float Tie = 1 - 1e-5f;

    private readonly float[] maxima;

    /// <param name="parts">The maxima of each part of the mask.</param>
    public NullDistribution(float[][] parts) =>
        maxima = [
            .. Enumerable.Range(0, parts[0].Length).Select(permutation => parts.Max(part => part[permutation])).Order(),
        ];

    /// <summary>The fraction of labellings whose maximum is at least as large, the true one among them.</summary>
    public float P(float statistic)
    {
        int below = 0;
        int end = maxima.Length;
        while (below < end)
        {
            int middle = (below + end) / 2;
            (below, end) = maxima[middle] < Tie * statistic ? (middle + 1, end) : (below, middle);
        }

        return (1f + maxima.Length - below) / (1 + maxima.Length);
    }
}
