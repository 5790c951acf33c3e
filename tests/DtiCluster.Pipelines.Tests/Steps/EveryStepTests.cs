using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Storage;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Steps;

/// <summary>What holds for each step of the catalogue. A new step joins by itself.</summary>
public sealed class EveryStepTests : IDisposable
{
    private readonly Bench bench = new();

    public static TheoryData<string> Names => [.. StepCatalogue.All.Select(step => step.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void Tiling_and_crew_change_no_bit(string name)
    {
        Results whole = bench.Run(StepSamples.Request(bench, name) with { TileSlices = 1000 }).Succeeded();
        Results spread = bench.Run(StepSamples.Request(bench, name) with { TileSlices = 2 }, members: 3).Succeeded();
        Results sparse = bench.Run(StepSamples.Request(bench, name) with { TileSlices = 7 }, members: 3).Succeeded();

        whole.AssertSameBytes(spread);
        whole.AssertSameBytes(sparse);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Fields_take_no_more_memory_than_was_asked_for(string name)
    {
        JobRequest request = StepSamples.Request(bench, name) with { TileSlices = 1 };
        Scan scan = new JobPlan(LocalStorage.Instance, request).Cohort.Scans[0];
        TestCrew.Run(2, task =>
        {
            ScanPlan plan = JobPlan.PlanScan(LocalStorage.Instance, request, scan);
            using var run = new ScanRun(plan, task, Directory.CreateDirectory(bench.Folder["staging"]).FullName);
            run.Execute();
            Assert.InRange(
                run.Tiles.Memory.Peak,
                1,
                plan.Demand.BytesPerMember(2) - ScanPlan.Allowance(plan.Setting.Source.Grid)
            );
        });
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_example_is_valid_and_survives_being_written_out(string name)
    {
        var call = StepCall.Parse(StepCatalogue.Find(name).Example, bench.Folder.Root);

        Assert.Equal(name, call.Step.Name);
        Assert.Equal(call.ToString(), StepCall.Parse(call.ToString(), "/elsewhere").ToString());
    }

    public void Dispose() => bench.Dispose();
}
