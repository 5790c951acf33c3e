using System.Text.RegularExpressions;
using DtiCluster.Contracts;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Tests.Support;
using static DtiCluster.Pipelines.Tests.Statistics.MapStudy;

namespace DtiCluster.Pipelines.Tests.Statistics;

/// <summary>What a test says before any work, and what it does with failed and flagged scans.</summary>
public sealed class PreviewAndFlagTests : IDisposable
{
    private readonly Bench bench = new();

    [Fact]
    public void The_preview_has_the_designs_columns_and_each_test_in_words()
    {
        string list = Write(bench, null, ("score", scan => scan == 7 ? "n/a" : scan * scan % 11));
        JobRequest request = bench.Request(
            list,
            Import,
            $"{Compare} formula=group*score+site test=group,site[c]-site[b]"
        );

        IReadOnlyList<string> lines = new JobPlan(bench.Storage, request).Previews["compare"].Description;

        Assert.Equal(
            "Design of 29 rows: intercept, group[patient], score, group[patient]:score, site[b], site[c]",
            lines[0]
        );
        Assert.EndsWith("'score': sub-07", lines[1], StringComparison.Ordinal);
        Assert.Matches(
            @"^Test group: .*control \(17 subjects\) and patient \(12 subjects\), at the mean of score.* 23 degrees",
            lines[2]
        );
        Assert.Matches(@"^Test site\[c\]-site\[b\]: the contrast c minus b of site", lines[3]);
    }

    /// <summary>Of the 20 ways to split six subjects into two groups of three, two give the observed |t|.</summary>
    [Theory]
    [InlineData(6, true)]
    [InlineData(10, false)]
    public void A_design_in_which_no_p_can_be_significant_is_named_before_any_work(int subjects, bool warned)
    {
        string list = Write(bench, null, ("group", scan => scan < subjects ? "ab"[scan % 2] : "n/a"));

        var plan = new JobPlan(bench.Storage, bench.Request(list, Import, "compare of=x by=group permutations=5000"));

        Assert.Equal(warned, plan.Warnings.Any(warning => Regex.IsMatch(warning, @"can fall below 0\.(09|1)")));
    }

    [Fact]
    public void Regions_are_written_when_a_failed_scan_leaves_too_few_to_test()
    {
        string list = Write(bench, null, ("group", scan => scan < 2 ? "rare" : "usual"));
        File.WriteAllBytes(bench.Folder["x1.nii.gz"], File.ReadAllBytes(bench.Folder["x1.nii.gz"])[..^30]);

        Results results = bench.Run(bench.Request(list, Import, $"{Regions} by=group"));

        Assert.Equal((Scans - 1) * Voxels, results.Rows("regions.tsv").Length);
        Assert.Matches("model could not be fitted.*1 in 'rare'", results.Warnings);
        Assert.DoesNotContain(results.Files, file => file.Contains("region_tests", StringComparison.Ordinal));
    }

    [Fact]
    public void Each_test_and_template_names_the_flagged_scans_that_it_includes()
    {
        const int Junk = 4;
        string list = ModelStudy.Write(bench, ("score", scan => scan == Junk ? "n/a" : scan));
        TestScans.WriteTensors(TestStudy.Image(bench, Junk), TestScans.Grid, (x, y, z) =>
            TestScans.Inside(x, y, z) ? 4 * TestScans.Tensor(x, y, z) : null
        );

        Results results = bench.Run(
            list,
            "template",
            "regions labels=atlas.nii.gz by=group",
            "compare by=group of=fa permutations=50",
            "compare by=score of=fa permutations=50 desc=without"
        );

        Assert.Equal(
            ["template", "regions", "compare"],
            Regex
                .Matches(results.Warnings, @"(\w+) includes .* quality flags: sub-04 \(.*md_mean.*--exclude")
                .Select(match => match.Groups[1].Value)
        );
    }

    public void Dispose() => bench.Dispose();
}
