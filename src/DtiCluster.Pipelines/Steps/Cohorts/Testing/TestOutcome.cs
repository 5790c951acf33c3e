using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Steps.Cohorts.Models;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>The result of one test of one map.</summary>
/// <param name="Rows">The values that were tested: harmonised, and averaged into the model's rows.</param>
internal sealed record TestOutcome(
    MapFeatures Map,
    Hypothesis Hypothesis,
    ModelText Text,
    Features Rows,
    FeatureStatistics Statistics
)
{
    /// <summary>The significance level.</summary>
    public const double Level = 0.05;

    /// <summary>The parametric fit of each element of a <see cref="FeatureTable"/>. It is null where there is none.</summary>
    public IReadOnlyList<LinearFit?> Fits { get; init; } = [];

    /// <summary>The p-value of each fit, corrected for the false discovery rate.</summary>
    public IReadOnlyList<double> Q { get; init; } = [];

    public bool IsSigned => Statistics.Effects.Count == 1;

    public string Symbol =>
        Map.IsTensor ? "T²"
        : IsSigned ? "t"
        : "F";

    /// <summary>An effect in words: "FA is lower in patient than in control" and "by 0.031", which F and T² lack.</summary>
    public (string Direction, string? Size) Describe(double effect) =>
        IsSigned
            ? (Text.Finding(Map.Abbreviation, effect < 0 ? -1 : 1), $"by {Map.Quantity(Math.Abs(effect))}{Text.Per}")
            : (Text.Finding(Map.Abbreviation, 0), null);
}
