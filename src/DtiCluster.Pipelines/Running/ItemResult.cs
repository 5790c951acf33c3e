using DtiCluster.Pipelines.Output;

namespace DtiCluster.Pipelines.Running;

/// <summary>What one member has at the end of an item.</summary>
/// <param name="Converged">Whether it ends its loop.</param>
internal sealed record ItemResult(ItemFiles Files, Findings Findings, bool Converged = false);
