namespace DtiCluster.Numerics.Statistics;

/// <summary>Benjamini and Hochberg's (1995) correction for many tests.</summary>
internal static class FalseDiscoveryRate
{
    /// <summary>
    /// The i-th smallest of m p-values gets the least m p₍ⱼ₎ / j with j ≥ i. NaN is no test, and stays.
    /// </summary>
    public static double[] QValues(double[] p)
    {
        int[] order = [.. Enumerable.Range(0, p.Length).Where(test => !double.IsNaN(p[test])).OrderBy(test => p[test])];
        double[] q = [.. p];
        double least = 1;
        for (int rank = order.Length; rank > 0; rank--)
        {
            least = Math.Min(least, p[order[rank - 1]] * ((double)order.Length / rank));
            q[order[rank - 1]] = least;
        }

        return q;
    }
}
