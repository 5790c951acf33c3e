namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>Tests that start a cluster run one at a time, because nodes that are starved of CPU miss heartbeats.</summary>
[CollectionDefinition(nameof(RealNodes), DisableParallelization = true)]
public sealed class RealNodes;
