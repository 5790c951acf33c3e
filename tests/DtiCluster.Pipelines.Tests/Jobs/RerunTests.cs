using DtiCluster.Contracts;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Pipelines.Records;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Jobs;

/// <summary>A rerun computes only what has changed, and ends with the files of a fresh run.</summary>
public sealed class RerunTests : IDisposable
{
    private readonly Bench bench = new();

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Another_kernel_repeats_neither_the_corrections_nor_the_registration(int members)
    {
        string[] before =
        [
            "degibbs",
            $"register to={TestScans.WriteTensors(bench.Folder["reference.nii.gz"])} type=rigid",
        ];
        JobRequest first = bench.Request(
            TestScans.WriteDwi(bench.Folder["scan"]),
            [.. before, "smooth fwhm=4", "maps names=fa"]
        ) with
        {
            NoReport = false,
            TileSlices = 3,
        };
        Results results = bench.Run(first).Succeeded();
        DateTime[] Times() =>
            [
                .. new[] { "*from-dwi*.gz", "*brain_mask.nii.gz", "scan_overview.jpg" }.Select(name =>
                    File.GetLastWriteTimeUtc(results.Find(name))
                ),
            ];
        DateTime[] written = Times();
        JobRequest second = With(first, [.. before, "smooth fwhm=6", "maps names=fa,md"]);

        Assert.Equal(
            "would compute register, smooth, maps, because smooth has fwhm=6, and had fwhm=4",
            Verdicts(second)[0]
        );
        bench
            .Run(second, members)
            .Succeeded()
            .AssertSameBytes(bench.Run(second with { Output = bench.Folder["fresh"] }));
        Assert.Equal(written, Times());
        Assert.Equal("up to date", Verdicts(second)[0]);
    }

    [Fact]
    public void A_deleted_checkpoint_costs_nothing_until_it_is_needed()
    {
        JobRequest request = bench.Request(TestScans.WriteDwi(bench.Folder["scan"]), "degibbs", "maps names=fa");
        File.Delete(bench.Run(request).Find("*.cache"));
        JobRequest more = With(request, "degibbs", "maps names=fa,md");

        Assert.Equal("S", bench.Run(request).Statuses);
        Assert.StartsWith("would compute degibbs, fit, maps", Verdicts(more)[0], StringComparison.Ordinal);
        bench.Run(more).AssertSameBytes(bench.Run(more with { Output = bench.Folder["fresh"] }));
    }

    [Fact]
    public void Dropping_a_test_recomputes_no_scan_and_a_deleted_result_only_its_part()
    {
        JobRequest request = bench.Request(
            TestStudy.Write(bench, 4),
            "save",
            "maps names=fa",
            "compare by=group of=fa permutations=20"
        );
        Results results = bench.Run(request).Succeeded();
        JobRequest shorter = With(request, "save", "maps names=fa");
        Assert.Equal("SSSS", bench.Run(shorter).Statuses);

        File.Delete(results.Find("sub-01*param-fa*.gz"));

        Assert.Equal(
            "would compute maps, because sub-01_model-tensor_param-fa_dwimap.nii.gz is missing or was modified",
            Verdicts(shorter)[1]
        );
        Assert.Equal("SDSS", bench.Run(shorter).Statuses);
    }

    [Fact]
    public void A_late_subject_rebuilds_the_cohorts_template_and_both_the_dry_run_and_the_run_say_so()
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 1), "register to=cohort type=rigid");
        Assert.DoesNotContain("rebuilt", bench.Run(request).Succeeded().Warnings, StringComparison.Ordinal);
        TestStudy.Write(bench, 2);

        Assert.Contains("template is rebuilt", Assert.Single(ForecastOf(request).Warnings), StringComparison.Ordinal);
        Assert.Single(bench.Run(request).Succeeded().Outcomes.SelectMany(outcome => outcome.Warnings), warning =>
            warning.Contains("template is rebuilt", StringComparison.Ordinal)
        );
        Assert.DoesNotContain("rebuilt", bench.Run(request).Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void Results_of_the_cohort_are_out_of_date_once_a_scan_or_the_pipeline_changes()
    {
        JobRequest request = bench.Request(TestStudy.Write(bench, 3), "save", "template") with { NoReport = false };
        Results results = bench.Run(request).Succeeded();
        string template = Path.GetRelativePath(results.Root, results.Find("group_*param-fa*.gz"));
        JobRequest one = request with { ParticipantLevel = true, Participants = ["01"] };
        (bool, bool) Shown() =>
            (
                Listing.CurrentResults(bench.Storage, results.Root)!.Contains(template),
                File.ReadAllText(Path.Combine(results.Root, JobReport.FileName))
                    .Contains(Path.GetFileName(template), StringComparison.Ordinal)
            );

        Assert.Empty(bench.Run(one).Remarks);
        Assert.Equal((true, true), Shown());

        Assert.Contains(bench.Run(With(one, "save")).Remarks, remark =>
            remark.Contains("another pipeline made them", StringComparison.Ordinal)
        );
        Assert.Equal((false, false), Shown());

        File.Copy(TestStudy.Image(bench, 2), TestStudy.Image(bench, 1), overwrite: true);
        Assert.Contains(bench.Run(one).Remarks, remark =>
            remark.Contains("failed or been excluded: sub-01.", StringComparison.Ordinal)
        );
        Assert.Equal((false, false), Shown());

        bench.Run(request).Succeeded();
        Assert.Equal((true, true), Shown());
    }

    public void Dispose() => bench.Dispose();

    private JobRequest With(JobRequest request, params string[] steps) =>
        request with
        {
            Steps = Pipeline.Parse(steps, bench.Folder.Root).Texts,
        };

    private Forecast ForecastOf(JobRequest request) =>
        Forecast.Of(bench.Storage, request, new(bench.Storage, request))!;

    private string[] Verdicts(JobRequest request) =>
        [.. new JobPlan(bench.Storage, request).Cohort.Scans.Select(ForecastOf(request).VerdictOn)];
}
