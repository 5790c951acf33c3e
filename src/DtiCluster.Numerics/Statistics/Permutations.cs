namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// Random orders of a design's rows within their blocks, numbered from 1. Number 0 is the observed order. Each depends only
/// on the seed and its number, so any thread of any worker can make it.
/// </summary>
internal sealed record Permutations(Design Design, int Count, long Seed)
{
    /// <summary>Fills in one permutation, by the Fisher–Yates shuffle.</summary>
    public void Fill(int number, Span<int> order)
    {
        for (int row = 0; row < order.Length; row++)
            order[row] = row;
        if (number == 0)
            return;

        var random = new SeededRandom(Seed, number);
        foreach (Range block in Design.Blocks)
        {
            Span<int> rows = order[block];
            for (int i = rows.Length - 1; i > 0; i--)
            {
                int other = (int)(random.Uniform() * (i + 1));
                (rows[i], rows[other]) = (rows[other], rows[i]);
            }
        }
    }

    /// <summary>
    /// The p-value of an overwhelming effect. A small design has few distinct orders, and those that only swap the
    /// groups tie with the observed one.
    /// </summary>
    public double SmallestP()
    {
        const double Rounding = 1e-9;
        double[][] tested = [.. Design.Basis.Skip(Design.Nuisance)];
        int[] order = new int[Design.Rows];
        bool SpansTheSame(int number)
        {
            Fill(number, order);
            return tested
                .Select(column => Array.ConvertAll(order, row => column[row]))
                .All(moved => tested.Sum(column => Math.Pow(Design.Dot(column, moved), 2)) > 1 - Rounding);
        }

        return Enumerable.Range(0, Count + 1).Count(SpansTheSame) / (Count + 1.0);
    }
}
