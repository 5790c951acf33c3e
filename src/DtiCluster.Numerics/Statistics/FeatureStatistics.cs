namespace DtiCluster.Numerics.Statistics;

/// <summary>The result of one resampling test, with a value for each element in each array.</summary>
/// <param name="Statistic">The statistic of each feature: t, F or T².</param>
/// <param name="Scores">The values whose magnitudes are compared with the null distribution.</param>
internal sealed record FeatureStatistics(float[] Statistic, float[] Scores, NullDistribution Null)
{
    /// <summary>The p-value, corrected for the family-wise error. It is two-sided for t.</summary>
    public float[] P { get; private init; } = Array.ConvertAll(Scores, score => Null.P(Math.Abs(score)));

    /// <summary>The estimates of each tested column. A tensor has none.</summary>
    public IReadOnlyList<float[]> Effects { get; init; } = [];

    /// <summary>The degrees of freedom, or 0 where the rows that have the element do not determine the model.</summary>
    public required float[] DegreesOfFreedom { get; init; }

    /// <summary>Whether the scores are the TFCE of t, √F or √T².</summary>
    public bool IsEnhanced { get; init; }

    /// <summary>
    /// Corrects several tests as one family, by the maximum over all of them in each draw. They must have used the same
    /// draws. Each test's scores are first divided by the median of its own maxima, so that a test whose statistic is
    /// larger under the null hypothesis does not mask the others.
    /// </summary>
    public static FeatureStatistics[] CorrectJointly(IReadOnlyList<FeatureStatistics> tests)
    {
        if (tests.Count == 1)
            return [.. tests];
        float[] scales = [.. tests.Select(test => test.Null.Median > 0 ? 1 / test.Null.Median : 0)];
        var joint = new NullDistribution([
            .. tests.Zip(scales, (test, scale) => test.Null.Maxima.Select(maximum => scale * maximum).ToArray()),
        ]);
        return
        [
            .. tests.Zip(scales, (test, scale) =>
                test with
                {
                    P = Array.ConvertAll(test.Scores, score => joint.P(scale * Math.Abs(score))),
                }
            ),
        ];
    }
}
