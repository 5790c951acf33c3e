using DtiCluster.Contracts;
using DtiCluster.Numerics;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Jobs;

/// <summary>Tests of an output folder that several commands write to.</summary>
public sealed class SharedFolderTests : IDisposable
{
    private readonly Bench bench = new();
    private readonly JobRequest whole;

    public SharedFolderTests() =>
        whole = bench.Request(TestStudy.Write(bench, 3), "maps names=fa", "regions labels=atlas.nii.gz", "template");

    public void Dispose() => bench.Dispose();

    [Fact]
    public void One_subject_again_leaves_the_table_the_report_and_the_cohorts_results()
    {
        JobRequest reported = whole with { NoReport = false };
        bench.Run(reported);

        Results again = bench.Run(reported with { Participants = ["01"] });

        Assert.Contains(
            "group/ was made from other scans too (sub-00",
            Assert.Single(again.Remarks),
            StringComparison.Ordinal
        );
        Assert.Equal("S", again.Statuses);
        string report = File.ReadAllText(again.Find("report.html"));
        Assert.Contains("3 scans were processed", report, StringComparison.Ordinal);
        Assert.Contains("group/regions.tsv", report, StringComparison.Ordinal);
        Assert.Equal("SSSSS", bench.Run(reported).Statuses);
    }

    [Fact]
    public void A_failure_that_could_not_be_noted_does_not_pass_for_the_earlier_result()
    {
        JobRequest request = whole with { Participants = ["01"], ParticipantLevel = true };
        Results earlier = bench.Run(request);

        using IOpenJob open = new Workload(LocalStorage.Instance).Open(new("later", request with { Force = true }));
        open.NextStage([]);
        Assert.Null(open.NextStage([new(ItemStatus.Failed, "the bucket was away", [])]));
        open.Finish();

        Assert.Contains("the bucket was away", File.ReadAllText(earlier.Find("cohort.tsv")), StringComparison.Ordinal);
    }

    [Fact]
    public void Force_replaces_the_cohorts_results_and_the_table_keeps_every_scan()
    {
        bench.Run(whole);

        Results forced = bench.Run(whole with { Participants = ["01"], Force = true });

        Assert.Equal(1, forced.Map("count")[9, 8, 6]);
        Assert.Equal(3, forced.Table.Length);
    }

    [Fact]
    public void Participants_and_then_the_group_give_the_folder_of_one_run()
    {
        foreach (string subject in (string[])["02", "00", "01"])
            Assert.Equal("D", bench.Run(whole with { Participants = [subject], ParticipantLevel = true }).Statuses);
        Assert.False(Directory.Exists(Path.Combine(whole.Output, "group")));

        Results group = bench.Run(whole);

        Assert.Equal("SSSDD", group.Statuses);
        group.AssertSameBytes(bench.Run(whole with { Output = bench.Folder["at-once"] }));
    }

    [Fact]
    public void Of_two_jobs_at_once_the_first_writes_the_group_and_the_other_succeeds_without()
    {
        Results? second = null;

        Results first = bench.Run(new Job("first", whole with { Participants = ["00"] }), 1, item =>
            second ??= item.Scan is not null ? null : bench.Run(whole with { Participants = ["01"] })
        );

        Assert.Equal(("DDD", "D"), (first.Statuses, second!.Statuses));
        Assert.StartsWith("Another job is writing group/", Assert.Single(second.Remarks), StringComparison.Ordinal);
        Assert.Equal(["sub-00", "sub-01"], first.Table.Select(row => row["source"]));
    }

    [Fact]
    public void A_second_job_for_the_same_subject_is_refused_by_name()
    {
        using IOpenJob first = new Workload(bench.Storage).Open(new("first", whole with { Participants = ["01"] }));

        Assert.Contains(
            "sub-01",
            Assert.Throws<InputException>(() => bench.Run(whole)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Another_jobs_failure_stays_in_the_table_until_its_scan_leaves_the_input()
    {
        File.WriteAllText(TestStudy.Image(bench, 2), "no image");
        JobRequest own = whole with { ParticipantLevel = true };
        bench.Run(own with { Participants = ["02"] });

        Assert.Equal(
            ["done", "failed"],
            bench.Run(own with { Participants = ["00"] }).Table.Select(row => row["status"])
        );
        TestStudy.Write(bench, 2);
        Assert.Equal(["done", "done"], bench.Run(own).Table.Select(row => row["status"]));
    }

    [Fact]
    public void A_scan_that_no_job_has_listed_is_found_by_its_record_and_goes_with_its_files()
    {
        bench.Run(whole);
        File.Delete(Path.Combine(whole.Output, ".dticluster", "listing.json"));
        Directory.Delete(Path.Combine(whole.Output, "sub-02"), recursive: true);

        Assert.Equal(
            ["sub-00", "sub-01"],
            bench.Run(whole with { Participants = ["01"] }).Table.Select(row => row["source"])
        );
    }

    [Fact]
    public void Replacing_another_pipelines_results_is_said_once_and_so_is_the_mixture()
    {
        bench.Run(whole with { Steps = ["maps names=fa"] });
        JobRequest smoothed = whole with { Steps = ["smooth", "maps names=fa"], Participants = ["01"] };

        Results results = bench.Run(smoothed);

        Assert.Contains(
            "replaced a result of another pipeline: sub-01_model-tensor_param-fa",
            results.Warnings,
            StringComparison.Ordinal
        );
        Assert.Contains("another pipeline made", Assert.Single(results.Remarks), StringComparison.Ordinal);
        Assert.DoesNotContain("replaced", bench.Run(smoothed with { Force = true }).Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void The_same_command_twice_has_no_remark()
    {
        JobRequest reported = whole with { NoReport = false };

        Assert.Empty(bench.Run(reported).Remarks.Concat(bench.Run(reported).Remarks));
    }

    [Fact]
    public void A_quality_flag_is_among_the_jobs_remarks()
    {
        var noise = new SeededRandom(1);
        TestScans.WriteDwi(bench.Folder["x"], corrupt: (_, _, _, _, signal) => Math.Abs(signal + 500 * noise.Normal()));

        Assert.Contains(bench.Run("x_dwi.nii.gz", "maps").Remarks, remark =>
            remark.StartsWith("x: The measure 'SNR'", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void A_pipeline_that_writes_nothing_names_the_steps_that_would() =>
        Assert.Matches("`save`.*`maps`", Assert.Single(bench.Run(whole with { Steps = ["smooth"] }).Remarks));
}
