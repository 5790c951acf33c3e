using DtiCluster.Contracts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Server.Api;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Cluster;

/// <summary>Runs each step of the catalogue on three worker processes. New steps are included automatically.</summary>
[Collection(nameof(Cluster))]
public sealed class EveryStepOnWorkersTests(EveryStepOnWorkersTests.ThreeWorkers nodes)
    : IClassFixture<EveryStepOnWorkersTests.ThreeWorkers>
{
    public static TheoryData<string> Names => [.. StepCatalogue.All.Select(step => step.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task Tiling_across_processes_is_bit_identical_to_a_local_run(string name)
    {
        JobRequest request = StepSamples.Request(nodes.Bench, name) with { TileSlices = 2 };
        Dictionary<string, long> before = (await nodes.Cluster.Workers()).ToDictionary(
            worker => worker.Address,
            worker => worker.TilesDone
        );

        await nodes.Cluster.Complete(request);

        Assert.All(
            Directory
                .GetFiles(request.Output, "*", SearchOption.AllDirectories)
                .Select(file => Path.GetRelativePath(request.Output, file))
                .Where(file => !file.StartsWith('.')),
            file => Assert.True(ReportLinks.IsResult(file), $"A report's link to {file} would not be served.")
        );
        await Local.AssertSameOutput(request);
        await Wait.Until("tiles on every worker", async () =>
            (await nodes.Cluster.Workers()).All(worker => worker.TilesDone > before[worker.Address])
        );
    }

    public sealed class ThreeWorkers : IAsyncLifetime
    {
        public ThreeWorkers() => Cluster = new(Child.Product, Bench.Folder.Root);

        internal Bench Bench { get; } = new();

        internal LoopbackCluster Cluster { get; }

        public Task InitializeAsync() => Cluster.Form(workers: 3);

        public Task DisposeAsync()
        {
            Cluster.Dispose();
            Bench.Dispose();
            return Task.CompletedTask;
        }
    }
}
