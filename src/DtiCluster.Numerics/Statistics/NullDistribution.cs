namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// The largest V anywhere in the mask, in each permutation. Judging a voxel by it holds the chance of any false finding
/// to p (Nichols and Holmes 2002).
/// </summary>
internal sealed class NullDistribution
{
    // Two groups of one size give the same V when they swap places, but for rounding. Such ties count against the
    // finding.
    private const float Tie = 1 - 1e-5f;

    private readonly float[] maxima;

    /// <param name="parts">The maxima of each part of the mask.</param>
    public NullDistribution(float[][] parts) =>
        maxima = [
            .. Enumerable.Range(0, parts[0].Length).Select(permutation => parts.Max(part => part[permutation])).Order(),
        ];

    /// <summary>The p of groups that do not overlap at all.</summary>
    public float LeastPossibleP => P(1);

    /// <summary>The fraction of labellings whose maximum is at least as large, the true one among them.</summary>
    public float P(float explained)
    {
        int below = 0;
        int end = maxima.Length;
        while (below < end)
        {
            int middle = (below + end) / 2;
            (below, end) = maxima[middle] < Tie * explained ? (middle + 1, end) : (below, middle);
        }

        return (1f + maxima.Length - below) / (1 + maxima.Length);
    }

    /// <summary>For each voxel. Where V is 0, as outside the mask, p is 1.</summary>
    public void CorrectedP(ReadOnlySpan<float> explained, Span<float> p)
    {
        for (int voxel = 0; voxel < p.Length; voxel++)
            p[voxel] = explained[voxel] > 0 ? P(explained[voxel]) : 1;
    }
}
