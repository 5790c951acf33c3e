using DtiCluster.Contracts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Tests.Steps;

/// <summary>What holds for each step of the catalogue. A new step joins by itself.</summary>
public sealed class EveryStepTests : IDisposable
{
    private readonly Bench bench = new();

    public static TheoryData<string> Names => [.. StepCatalogue.All.Select(step => step.Name)];

    public static TheoryData<string> Models => [.. StepSamples.Models];

    [Theory]
    [MemberData(nameof(Names))]
    [MemberData(nameof(Models))]
    public void Tiling_and_worker_group_change_no_bit(string name)
    {
        Results whole = bench.Run(StepSamples.Request(bench, name) with { TileSlices = 1000 }).Succeeded();
        Results spread = bench.Run(StepSamples.Request(bench, name) with { TileSlices = 2 }, members: 3).Succeeded();
        Results sparse = bench.Run(StepSamples.Request(bench, name) with { TileSlices = 7 }, members: 3).Succeeded();

        whole.AssertSameBytes(spread);
        whole.AssertSameBytes(sparse);
    }

    [Theory]
    [MemberData(nameof(Names))]
    [MemberData(nameof(Models))]
    public void Fields_take_no_more_memory_than_was_asked_for(string name) =>
        AssertWithinFootprints(StepSamples.Request(bench, name));

    [Fact]
    public void So_it_is_in_a_second_pass() =>
        AssertWithinFootprints(
            bench.Request(TestStudy.Write(bench, 3), "diffusion-map scope=cohort landmarks=64", "texture")
        );

    [Fact]
    public void So_it_is_in_the_rounds_of_a_template() =>
        AssertWithinFootprints(bench.Request(TestStudy.Write(bench, 1), "register to=cohort type=rigid"));

    [Theory]
    [MemberData(nameof(Names))]
    public void The_example_is_valid_and_survives_being_written_out(string name)
    {
        var call = StepCall.Parse(StepCatalogue.Find(name).Example, bench.Folder.Root);

        Assert.Equal(name, call.Step.Name);
        Assert.Equal(call.ToString(), StepCall.Parse(call.ToString(), "/elsewhere").ToString());
    }

    public void Dispose() => bench.Dispose();

    /// <summary>Runs each item of every stage, the cohort's too, a second time and counts its fields.</summary>
    private void AssertWithinFootprints(JobRequest request)
    {
        const int Members = 2;
        var job = new Job("measured", request with { TileSlices = 1 });
        IResultStore store = bench.Storage.Results(request.Output, job.Id);
        bench
            .Run(job, members: 1, beforeEach: item =>
            {
                var work = Assignment.Of(item);
                Item plan = new JobContext(bench.Storage, job, Pipeline.Parse(request.Steps, request.Output)).Plan(
                    work
                );
                long allowance = work.Scan is null
                    ? CohortPlan.Allowance
                    : ScanItem.Allowance(ScanReader.Open(bench.Storage, work.Scan, new()).Grid);
                IAttempt attempt = store.Attempt(item.Name, store.Begin(item.Name));
                TestWorkerGroup.Run(Members, task =>
                {
                    using var tiles = new Tiles(task, job.Request.TileSlices);
                    plan.Run(tiles, task.Observer, attempt, new([.. plan.Parts.Select(_ => true)], []));
                    Assert.InRange(
                        tiles.Memory.Peak,
                        item.Scan is null ? 0 : 1,
                        plan.Demand.BytesPerMember(Members) - allowance
                    );
                });
            })
            .Succeeded();
    }
}
