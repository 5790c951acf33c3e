namespace DtiCluster.Numerics.Statistics;

/// <summary>Benjamini and Hochberg's (1995) correction for multiple comparisons.</summary>
internal static class FalseDiscoveryRate
{
    /// <summary>
    /// The i-th smallest of m p-values gets the minimum of m p₍ⱼ₎ / j over j ≥ i. NaN is not counted, and stays NaN.
    /// </summary>
    public static double[] QValues(double[] p)
    {
        int[] order = [.. Enumerable.Range(0, p.Length).Where(test => !double.IsNaN(p[test])).OrderBy(test => p[test])];
        double[] q = [.. p];
        double minimum = 1;
        for (int rank = order.Length; rank > 0; rank--)
        {
            minimum = Math.Min(minimum, p[order[rank - 1]] * ((double)order.Length / rank));
            q[order[rank - 1]] = minimum;
        }

        return q;
    }
}
