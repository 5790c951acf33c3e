using DtiCluster.Cli.Tests.Deployment.Harness;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>The tests that share a Kubernetes control plane. Like those of <see cref="RealNodes"/>, they run alone.</summary>
[CollectionDefinition(nameof(KubernetesCluster), DisableParallelization = true)]
public sealed class KubernetesCluster : ICollectionFixture<KubernetesFixture>;
