using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Numerics.Statistics;

/// <summary>
/// The standardised residuals of a sample of the elements, with which a test's assumptions are checked. Permutation
/// assumes that all rows have the same variance, and the wild bootstrap that the effect's error is symmetric.
/// </summary>
internal sealed class ResidualSample
{
    private const int SampledChunks = 8;
    private const int ElementsPerChunk = 64;

    // Underestimating the effect's variance by a smaller factor hardly changes the false-positive rate.
    private const double MaxInflation = 1.2;
    private const double Level = 0.05;

    // In simulations, the family-wise error rate of the wild bootstrap passed 10% at about this skewness of the effect.
    private const double MaxSkewness = 0.06;

    // The skewness must also be this many standard errors from 0, which a few regions cannot show.
    private const double MinSkewnessErrors = 4;

    // A row with less than this fraction of a degree of freedom is fitted exactly, and has no residual.
    private const double MinFreedom = 1e-6;

    // Each sampled element's residuals, with a mean square of 1. They are NaN where a row lacks the element.
    private readonly float[][] columns;

    // Each row's residual variance, relative to that of all rows.
    private readonly double[] variances;

    /// <param name="design">A design with one block. Only the space that all of its columns span matters.</param>
    public ResidualSample(IBlockRunner runner, Features features, Design design)
    {
        int sampled = Math.Min(SampledChunks, features.Chunks);
        float[][] parts = runner.Collect(sampled, i =>
            Sample(features, (2 * i + 1) * features.Chunks / (2 * sampled), design)
        );
        columns = [.. parts.SelectMany(part => part.Chunk(design.Rows))];
        double VarianceOf(int row)
        {
            double freedom = 1 - 1.0 / design.Rows - design.Basis.Sum(column => column[row] * column[row]);
            return freedom > MinFreedom
                ? Mean(columns.Select(column => Math.Pow(column[row], 2))) / freedom
                : double.NaN;
        }

        variances = [.. Enumerable.Range(0, design.Rows).Select(VarianceOf)];
    }

    /// <summary>The mean relative variance of some rows.</summary>
    public double VarianceOf(IEnumerable<int> rows) => Mean(rows.Select(row => variances[row]));

    /// <summary>
    /// Whether a pooled variance clearly underestimates that of the tested effect. It does if the rows that weigh most
    /// in the effect, as those of a small group do, vary more than the others.
    /// </summary>
    public bool HasUnequalVariances(Design design)
    {
        int[] rows = [.. Enumerable.Range(0, design.Rows).Where(row => double.IsFinite(variances[row]))];
        double[] weights =
        [
            .. rows.Select(row => design.Basis.Skip(design.Nuisance).Sum(column => column[row] * column[row])),
        ];
        double[] own = [.. rows.Select(row => variances[row])];
        return Design.Dot(weights, own) / weights.Sum() / VarianceOf(rows) > MaxInflation
            && LinearFit.Of(new([weights], [], [rows.Length]), Array.ConvertAll(own, Math.Sqrt))
                is { P: < Level, T: > 0 };
    }

    /// <summary>
    /// Whether the error of an effect is clearly skewed, by Σ s³ / (Σ s²)^(3/2) of the clusters' scores s. Skewed data
    /// give a symmetric error where the groups are alike in size and variance, because their skewness then cancels.
    /// </summary>
    public bool IsSkewed(Design design)
    {
        int clusters = design.ClusterCount;
        double Skewness(double[] tested, float[] residuals)
        {
            double[] scores = new double[clusters];
            for (int row = 0; row < residuals.Length; row++)
                scores[design.Clusters![row]] += float.IsNaN(residuals[row]) ? 0 : tested[row] * residuals[row];
            return scores.Sum(score => score * score * score) / Math.Pow(Design.Dot(scores, scores), 1.5);
        }

        return design
            .Basis.Skip(design.Nuisance)
            .Select(tested =>
                columns
                    .Select(column => Skewness(tested, column))
                    .Where(double.IsFinite)
                    .Aggregate(default(Moments), (sum, value) => sum + Moments.Of(value))
            )
            .Any(skewness =>
                Math.Abs(skewness.Mean)
                > Math.Max(MaxSkewness, MinSkewnessErrors * skewness.StandardDeviation / Math.Sqrt(skewness.Count))
            );
    }

    private static double Mean(IEnumerable<double> values) =>
        values.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    private static float[] Sample(Features features, int chunk, Design design)
    {
        using BorrowedSlice values = features.Read(chunk);
        int step = (features.CountIn(chunk) * features.Components + ElementsPerChunk - 1) / ElementsPerChunk;
        List<float> sample = [];
        for (int element = 0; element < features.CountIn(chunk); element += step)
        {
            for (int component = 0; component < features.Components; component++)
            {
                double[] column = new double[design.Rows];
                for (int row = 0; row < column.Length; row++)
                    column[row] = values.Slice[row * features.Components + component][element];
                sample.AddRange(Standardise(design, column));
            }
        }

        return [.. sample];
    }

    /// <summary>Missing values are replaced by the mean for the fit, so that one design serves every element.</summary>
    private static IEnumerable<float> Standardise(Design design, double[] column)
    {
        double mean = Mean(column);
        double[] residuals =
        [
            .. design
                .Residuals(Array.ConvertAll(column, value => double.IsFinite(value) ? value - mean : 0))
                .Select((residual, row) => double.IsFinite(column[row]) ? residual : double.NaN),
        ];
        double deviation = Math.Sqrt(Mean(residuals.Select(residual => residual * residual)));
        return deviation > 0 ? residuals.Select(residual => (float)(residual / deviation)) : [];
    }
}
