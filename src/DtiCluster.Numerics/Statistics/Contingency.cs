using MathNet.Numerics;

namespace DtiCluster.Numerics.Statistics;

/// <summary>A table of counts, such as of each sex in each group.</summary>
internal static class Contingency
{
    /// <summary>
    /// Pearson's χ² test of independence, without a correction for continuity. Empty rows and columns do not count, and
    /// with fewer than two of either it is NaN.
    /// </summary>
    public static double P(int[][] counts)
    {
        int[] rows = [.. counts.Select(row => row.Sum())];
        int[] columns = [.. counts[0].Select((_, j) => counts.Sum(row => row[j]))];
        int freedom = (rows.Count(sum => sum > 0) - 1) * (columns.Count(sum => sum > 0) - 1);
        double total = rows.Sum();
        IEnumerable<double> terms =
            from i in Enumerable.Range(0, rows.Length)
            from j in Enumerable.Range(0, columns.Length)
            let expected = rows[i] * (columns[j] / total)
            where expected > 0
            select Math.Pow(counts[i][j] - expected, 2) / expected;
        return freedom > 0 && total > 0
            ? SpecialFunctions.GammaUpperRegularized(freedom / 2.0, terms.Sum() / 2)
            : double.NaN;
    }
}
