namespace DtiCluster.Numerics.Fitting;

/// <summary>Volumes of one nominal b-value. Scanners write a shell of 1500 as anything from 1490 to 1510.</summary>
/// <param name="B">The mean b-value of the volumes, in s/mm².</param>
/// <param name="Members">The indices of the volumes, in ascending order.</param>
internal sealed record Shell(double B, int[] Members, bool IsUnweighted)
{
    /// <summary>The default b-value up to which a volume counts as unweighted.</summary>
    public const double DefaultB0Threshold = 50;

    // The largest difference between consecutive b-values of one shell, in s/mm² and as a fraction.
    private const double Gap = 80;
    private const double RelativeGap = 0.03;

    // A sequence of closely spaced b-values is split into shells whose width is at most the gap plus this fraction of
    // the b-value.
    private const double RelativeWidth = 0.15;

    /// <summary>
    /// Groups volumes into shells, in ascending order of b-value. The unweighted volumes form one shell.
    /// </summary>
    public static List<Shell> Of(IReadOnlyList<double> bValues, double b0Threshold)
    {
        List<List<int>> shells = [];
        foreach (int index in Enumerable.Range(0, bValues.Count).OrderBy(index => bValues[index]))
        {
            if (shells is [.., var last] && Continues(bValues[last[0]], bValues[last[^1]], bValues[index]))
                last.Add(index);
            else
                shells.Add([index]);
        }

        return shells.ConvertAll(members => new Shell(
            members.Average(index => bValues[index]),
            [.. members.Order()],
            bValues[members[0]] <= b0Threshold
        ));

        bool Continues(double lowest, double highest, double b) =>
            lowest <= b0Threshold ? b <= b0Threshold : b - highest <= GapAt(b) && b - lowest <= Gap + RelativeWidth * b;
    }

    /// <summary>Whether the shell's nominal b-value is at most b. A shell with a mean of 1503 counts as 1500.</summary>
    public bool IsAtMost(double b) => B <= b + GapAt(b) / 2;

    private static double GapAt(double b) => Math.Max(Gap, RelativeGap * b);
}
