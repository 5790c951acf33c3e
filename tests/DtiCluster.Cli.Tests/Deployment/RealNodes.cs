namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>Tests that start a cluster run one at a time, since nodes that starve take each other for dead.</summary>
[CollectionDefinition(nameof(RealNodes), DisableParallelization = true)]
public sealed class RealNodes;
