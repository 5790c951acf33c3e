using DtiCluster.Cli.Tests.Support;
using Xunit.Abstractions;

[assembly: TestCollectionOrderer("DtiCluster.Cli.Tests.Support." + nameof(ClusterFirst), "DtiCluster.Cli.Tests")]

namespace DtiCluster.Cli.Tests.Support;

/// <summary>
/// Starts the cluster tests first. They run sequentially and often wait, so the others can run alongside them.
/// </summary>
public sealed class ClusterFirst : ITestCollectionOrderer
{
    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections.OrderBy(collection => collection.DisplayName != nameof(Cluster));
}
