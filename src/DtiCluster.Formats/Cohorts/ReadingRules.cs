using DtiCluster.Formats.Gradients;

namespace DtiCluster.Formats.Cohorts;

/// <summary>What the user has said on how scans are to be read.</summary>
internal sealed record ReadingRules(string? TensorFormat = null)
{
    public GradientRules Gradients { get; init; } = new();
}
