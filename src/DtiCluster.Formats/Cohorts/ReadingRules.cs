using DtiCluster.Formats.Gradients;

namespace DtiCluster.Formats.Cohorts;

/// <summary>What the user has said on how scans are to be read.</summary>
internal sealed record ReadingRules(string? TensorFormat = null)
{
    public GradientRules Gradients { get; init; } = new();

    /// <summary>The volumes that the user has excluded, counted from 0 through all joined runs.</summary>
    public IReadOnlyCollection<int> ExcludedVolumes { get; init; } = [];

    /// <summary>Whether susceptibility distortion is corrected, so that runs with opposite phase encoding can be joined.</summary>
    public bool CorrectsDistortion { get; init; }
}
