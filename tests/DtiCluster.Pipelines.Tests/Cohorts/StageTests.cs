using DtiCluster.Contracts;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Cohorts;

/// <summary>Tests of caches, second passes, and what a change recomputes.</summary>
public sealed class StageTests : IDisposable
{
    private const string CohortMap = "diffusion-map scope=cohort landmarks=64";

    private readonly Bench bench = new();

    [Fact]
    public void An_added_subject_redoes_the_cohorts_steps_and_the_second_passes_only()
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 2), CohortMap, "template", "save");
        Assert.Equal("DD DD DD", Statuses(bench.Run(request), 2, 2, 2));
        Assert.Equal("SS SS SS", Statuses(bench.Run(request), 2, 2, 2));

        TestStudy.Write(bench, 3);
        Results grown = bench.Run(request);

        Assert.Equal("SSD DD DDD", Statuses(grown, 3, 2, 3));
        grown.AssertSameBytes(bench.Run(request with { Output = bench.Folder["fresh"] }));
    }

    [Fact]
    public void Another_grouping_or_another_test_refits_no_scan()
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 8), "template", "compare by=group permutations=20");
        bench.Run(request);

        TestStudy.Write(bench, 8, subject => $"{subject / 4}");
        Assert.Equal("SSSSSSSS SD", Statuses(bench.Run(request), 8, 2));
        Assert.Equal(
            "SSSSSSSS D",
            Statuses(bench.Run(request with { Steps = Steps("compare by=group permutations=30") }), 8, 1)
        );
    }

    [Fact]
    public void A_deleted_cache_redoes_its_scan_and_one_that_is_not_needed_goes()
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 2), "template");
        string[] Caches() =>
            [
                .. Directory
                    .GetFiles(request.Output, "*.cache", SearchOption.AllDirectories)
                    .Order(StringComparer.Ordinal),
            ];
        bench.Run(request);

        File.Delete(Caches()[1]);
        Assert.Equal("SD S", Statuses(bench.Run(request), 2, 1));

        bench.Run(request with { Steps = Steps("save") }).Succeeded();
        Assert.Empty(Caches());
    }

    [Fact]
    public void A_moved_output_folder_is_still_up_to_date()
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 2), CohortMap);
        Directory.Move(bench.Run(request).Root, bench.Folder["moved"]);

        Assert.Equal("SS S SS", Statuses(bench.Run(request with { Output = bench.Folder["moved"] }), 2, 1, 2));
    }

    [Fact]
    public void The_second_pass_has_the_tensors_that_its_step_would_have_had()
    {
        string list = TestStudy.Write(bench, 2);

        Results plain = bench.Run(list, CohortMap, "texture");
        Results between = bench.Run(list, "fit as=raw", "smooth", $"{CohortMap} from=raw", "texture", "smooth", "save");

        Assert.Equal(
            File.ReadAllBytes(plain.Find("sub-01*embedding*.gz")),
            File.ReadAllBytes(between.Find("sub-01*embedding*.gz"))
        );
        Assert.Equal(plain.Table[1]["dm_fa_r"], between.Table[1]["dm_fa_r"]);
        Assert.NotEqual("n/a", plain.Table[1]["dm_fa_r"]);
    }

    [Fact]
    public void Maps_that_the_second_pass_replaces_are_not_called_leftovers()
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 2), "diffusion-map landmarks=64");
        bench.Run(request);

        Assert.DoesNotContain(
            "earlier run",
            bench.Run(request with { Steps = Steps(CohortMap) }).Warnings,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Results_of_a_cohort_step_that_was_dropped_are_named()
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 2), "template", "regions labels=atlas.nii.gz");
        bench.Run(request);

        Results later = bench.Run(request with { Steps = Steps("template") });

        Assert.EndsWith("does not make: regions.tsv.", Assert.Single(later.Remarks), StringComparison.Ordinal);
    }

    [Fact]
    public void Tiling_and_worker_group_change_no_bit_of_the_cohorts_map()
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 4), CohortMap, "texture");

        Results whole = bench.Run(request with { TileSlices = 1000 }).Succeeded();

        whole.AssertSameBytes(
            bench.Run(request with { TileSlices = 1, Output = bench.Folder["spread"] }, members: 3).Succeeded()
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("metric=shape bandwidth=0.4 time=2")]
    public void A_saved_model_gives_a_later_scan_the_cohorts_coordinates(string settings)
    {
        Results cohort = bench.Run(TestStudy.Write(bench, 3), $"{CohortMap} {settings}");

        Results later = bench.Run(
            TestStudy.Image(bench, 1),
            $"diffusion-map model={cohort.Find("group_diffusionmap.json")}"
        );

        Assert.Equal(
            File.ReadAllBytes(cohort.Find("sub-01*embedding*.gz")),
            File.ReadAllBytes(later.Find("*embedding*.gz"))
        );
    }

    [Fact]
    public void Without_its_model_a_scan_is_not_done()
    {
        bench.Storage = new FullDisk(path => path.EndsWith("diffusionmap.json", StringComparison.Ordinal));

        Results results = bench.Run(bench.Request(TestStudy.Write(bench, 2), CohortMap));

        Assert.Equal("DD F FF", Statuses(results, 2, 1, 2));
        Assert.All(results.Table, row =>
            Assert.Contains("its result cannot be applied", row["error"], StringComparison.Ordinal)
        );
    }

    public void Dispose() => bench.Dispose();

    /// <summary>A letter for each item, and a space between stages of these sizes.</summary>
    private static string Statuses(Results results, params int[] stages)
    {
        Assert.Equal(stages.Sum(), results.Outcomes.Length);
        return string.Join(
            ' ',
            stages.Select((size, stage) => results.Statuses.Substring(stages[..stage].Sum(), size))
        );
    }

    private IReadOnlyList<string> Steps(params string[] steps) => Pipeline.Parse(steps, bench.Folder.Root).Texts;
}
