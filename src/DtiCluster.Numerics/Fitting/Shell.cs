namespace DtiCluster.Numerics.Fitting;

/// <summary>Volumes of one nominal b-value. Scanners write a shell of 1500 as anything from 1490 to 1510.</summary>
/// <param name="B">Their mean, in s/mm².</param>
/// <param name="Members">Their indices, in order.</param>
internal sealed record Shell(double B, int[] Members, bool IsUnweighted)
{
    /// <summary>Up to this b-value a volume counts as unweighted, unless the user says otherwise.</summary>
    public const double UsualB0Threshold = 50;

    // Neighbouring b-values of a shell differ by no more than this, in s/mm² or as a fraction.
    private const double Gap = 80;
    private const double RelativeGap = 0.03;

    // A ladder of b-values with small steps is cut into shells no wider than this fraction, beyond the gap.
    private const double RelativeWidth = 0.15;

    /// <summary>From the lowest b-value to the highest. The unweighted volumes are one shell.</summary>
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

    /// <summary>Whether its nominal b-value is that or lower: a shell whose mean is 1503 is one of 1500.</summary>
    public bool IsAtMost(double b) => B <= b + GapAt(b) / 2;

    private static double GapAt(double b) => Math.Max(Gap, RelativeGap * b);
}
