using DtiCluster.Cli.Tests.Support;
using Xunit.Abstractions;

[assembly: TestCollectionOrderer("DtiCluster.Cli.Tests.Support." + nameof(ClusterFirst), "DtiCluster.Cli.Tests")]

namespace DtiCluster.Cli.Tests.Support;

/// <summary>The tests on a cluster run in a row and often wait, so the others should run beside them.</summary>
public sealed class ClusterFirst : ITestCollectionOrderer
{
    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections.OrderBy(collection => collection.DisplayName != nameof(Cluster));
}
