using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// Each row's residual variance relative to that of all rows, averaged over a sample of the elements. Permutation and
/// Student's t assume that it is the same in every row. They give too many false positives if it is larger in the rows
/// that weigh most in the effect, as those of a small group do.
/// </summary>
internal sealed class RowVariances
{
    private const int SampledChunks = 8;
    private const int ElementsPerChunk = 128;

    // Underestimating the effect's variance by a smaller factor hardly changes the false-positive rate.
    private const double MaxInflation = 1.2;
    private const double Level = 0.05;

    // A row with less than this fraction of a degree of freedom is fitted exactly, and has no residual.
    private const double MinFreedom = 1e-6;

    private readonly double[] relative;

    /// <param name="design">A design with one block. Only the space that all of its columns span matters.</param>
    public RowVariances(IBlockRunner runner, Features features, Design design)
    {
        int sampled = Math.Min(SampledChunks, features.Chunks);
        double[][] parts = runner.Collect(sampled, i =>
            Sample(features, (2 * i + 1) * features.Chunks / (2 * sampled), design)
        );
        double Total(int at) => parts.Sum(part => part[at]);
        double Freedom(int row) => 1 - 1.0 / design.Rows - design.Basis.Sum(column => column[row] * column[row]);
        relative =
        [
            .. Enumerable
                .Range(0, design.Rows)
                .Select(row =>
                    Freedom(row) > MinFreedom ? Total(row) / Total(design.Rows + row) / Freedom(row) : double.NaN
                ),
        ];
    }

    /// <summary>The mean relative variance of some rows.</summary>
    public double MeanOf(IEnumerable<int> rows) =>
        rows.Select(row => relative[row]).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    /// <summary>
    /// The factor by which a pooled variance underestimates that of the tested effect. It is null unless the factor is
    /// large, and the rows' deviations rise significantly with their weight in the effect.
    /// </summary>
    public double? Inflation(Design design)
    {
        int[] rows = [.. Enumerable.Range(0, design.Rows).Where(row => double.IsFinite(relative[row]))];
        double[] weights =
        [
            .. rows.Select(row => design.Basis.Skip(design.Nuisance).Sum(column => column[row] * column[row])),
        ];
        double[] variances = [.. rows.Select(row => relative[row])];
        double inflation = Design.Dot(weights, variances) / weights.Sum() / MeanOf(rows);
        return
            inflation > MaxInflation
            && LinearFit.Of(new([weights], [], [rows.Length]), Array.ConvertAll(variances, Math.Sqrt))
                is { P: < Level, T: > 0 }
            ? inflation
            : null;
    }

    /// <returns>Each row's sum of squared standardised residuals, and then each row's count.</returns>
    private static double[] Sample(Features features, int chunk, Design design)
    {
        using BorrowedSlice values = features.Read(chunk);
        double[] totals = new double[2 * design.Rows];
        int step = (features.CountIn(chunk) + ElementsPerChunk - 1) / ElementsPerChunk;
        for (int element = 0; element < features.CountIn(chunk); element += step)
        {
            for (int component = 0; component < features.Components; component++)
            {
                double[] column = new double[design.Rows];
                for (int row = 0; row < column.Length; row++)
                    column[row] = values.Slice[row * features.Components + component][element];
                Add(design, column, totals);
            }
        }

        return totals;
    }

    /// <summary>Missing values are replaced by the mean, so that one design serves every element, and are not counted.</summary>
    private static void Add(Design design, double[] column, double[] totals)
    {
        int[] present = [.. Enumerable.Range(0, column.Length).Where(row => double.IsFinite(column[row]))];
        double mean = present.Sum(row => column[row]) / present.Length;
        double[] residuals = design.Residuals(
            Array.ConvertAll(column, value => double.IsFinite(value) ? value - mean : 0)
        );
        double variance = present.Sum(row => residuals[row] * residuals[row]) / present.Length;
        foreach (int row in variance > 0 ? present : [])
        {
            totals[row] += residuals[row] * residuals[row] / variance;
            totals[design.Rows + row]++;
        }
    }
}
