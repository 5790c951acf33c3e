using System.Globalization;
using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Pipelines.Tests.Cohorts;

public sealed class CohortStepTests : IDisposable
{
    private static readonly (int X, int Y, int Z)[] Voxels = [.. TestScans.Voxels(TestScans.Grid.Shape)];

    private readonly Bench bench = new();

    [Fact]
    public void The_template_is_the_mean_of_the_scans_that_have_the_voxel()
    {
        Results results = bench.Run(TestStudy.Write(bench, 3), "template");
        Volume count = results.Map("count");
        Volume variance = results.Map("variance");
        Results again = bench.Run(results.Find("group_*diffusivity_dwimap.nii.gz"), "maps names=det,fa");
        Volume det = again.Map("det");
        Volume fa = again.Map("fa");
        Volume ownFa = results.Map("fa");

        foreach ((int x, int y, int z) in Voxels)
        {
            Matrix3[] logs =
            [
                .. Enumerable
                    .Range(0, 3)
                    .Where(subject => TestStudy.Has(subject, x, y, z))
                    .Select(subject => TestStudy.Truth(subject, x, y, z))
                    .Select(truth =>
                        truth.Axes * Matrix3.Diagonal(truth.Logs.X, truth.Logs.Y, truth.Logs.Z) * truth.Axes.Transposed
                    ),
            ];
            Assert.Equal(logs.Length, count[x, y, z]);
            Assert.Equal(
                logs.Length == 0 ? 0 : Math.Exp(logs.Average(log => log[0, 0] + log[1, 1] + log[2, 2])),
                1e9 * det[x, y, z],
                1e-5
            );
            Assert.Equal(
                logs.Length == 0
                    ? 0
                    : Enumerable.Range(0, 9).Sum(k => logs.Select(log => log[k / 3, k % 3]).Variance()),
                variance[x, y, z],
                1e-5
            );
            Assert.Equal(fa[x, y, z], ownFa[x, y, z], 1e-5);
        }
    }

    [Fact]
    public void Compare_finds_the_lesion_in_the_voxels_that_every_scan_has()
    {
        Results results = bench.Run(TestStudy.Write(bench, 16), "compare by=Group permutations=400");
        Volume p = results.Map("pfwe");
        Volume t2 = results.Map("t2");
        Volume mask = results.Read("group_desc-compared_mask.nii.gz");

        foreach ((int x, int y, int z) in Voxels)
        {
            Assert.Equal(TestStudy.InLesion(x, y, z), p[x, y, z] < 0.05);
            Assert.Equal((TestStudy.Has(0, x, y, z), TestStudy.Has(0, x, y, z)), (mask[x, y, z] > 0, t2[x, y, z] > 0));
            Assert.True(mask[x, y, z] > 0 || p[x, y, z] == 1);
        }

        Assert.Equal(
            (27, 8),
            ((int)results.Sidecar("pfwe")["SignificantVoxels"]!, (int)results.Sidecar("pfwe")["Groups"]!["patient"]!)
        );
    }

    [Fact]
    public void A_subjects_second_session_does_not_count_as_another_subject()
    {
        string list = TestStudy.Write(bench, 10);
        Results once = bench.Run(list, "compare by=group permutations=50");
        string[] lines = File.ReadAllLines(list);
        File.WriteAllLines(
            list,
            [$"{lines[0]}\tsession", .. lines[1..].SelectMany(line => new[] { $"{line}\ta", $"{line}\tb" })]
        );

        Results twice = bench.Run(list, "compare by=group permutations=50");

        Assert.Equal(File.ReadAllBytes(once.Find("*t2*.gz")), File.ReadAllBytes(twice.Find("*t2*.gz")));
    }

    [Fact]
    public void Too_few_permutations_or_subjects_for_any_finding_are_a_warning() =>
        Assert.Contains(
            "no corrected p (pfwe) of 'group' can fall below",
            bench.Run(TestStudy.Write(bench, 8), "compare by=group permutations=200").Warnings,
            StringComparison.Ordinal
        );

    [Fact]
    public void Regions_has_a_row_for_each_scan_and_label()
    {
        Results results = bench.Run(
            TestStudy.Write(bench, 2),
            "diffusion-map scope=cohort landmarks=64",
            "maps names=rd",
            "regions labels=atlas.nii.gz names=rd,dm desc=x"
        );
        string[][] rows = [.. File.ReadAllLines(results.Find("desc-x_regions.tsv")).Select(line => line.Split('\t'))];

        Assert.Equal(
            ["source", "label", "voxels", "rd_mean", "rd_sd", "dm_mean", "dm_sd", "region", "subject", "group"],
            rows[0]
        );
        Assert.Equal(["sub-00 2", "sub-00 7", "sub-01 2", "sub-01 7"], rows[1..].Select(row => $"{row[0]} {row[1]}"));
        foreach ((string name, int column) in new[] { ("rd", 3), ("dm", 5) })
        {
            Volume map = results.Read($"sub-00*param-{name}_dwimap.nii.gz");
            double[] values =
            [
                .. Voxels
                    .Where(at => at.X < 6 && TestStudy.Has(0, at.X, at.Y, at.Z))
                    .Select(at => (double)map[at.X, at.Y, at.Z]),
            ];
            Assert.Equal($"{values.Length}", rows[1][2]);
            Assert.Equal(1, double.Parse(rows[1][column], CultureInfo.InvariantCulture) / values.Mean(), 1e-5);
            Assert.Equal(
                1,
                double.Parse(rows[1][column + 1], CultureInfo.InvariantCulture) / values.StandardDeviation(),
                1e-5
            );
        }
    }

    [Fact]
    public void Interpolated_labels_fail_their_scan_and_labels_beside_the_brain_are_a_warning()
    {
        string list = TestStudy.Write(bench, 2);
        TestScans.WriteImage(bench.Folder["labels-00.nii.gz"], TestScans.Grid, 1, (x, _, _, _) => x / 2.0);
        TestScans.WriteImage(bench.Folder["labels-01.nii.gz"], TestScans.Grid, 1, (x, y, z, _) =>
            x + y + z == 0 ? 3 : 0
        );

        Results results = bench.Run(bench.Request(list, "regions labels=labels-{subject}.nii.gz"));

        Assert.Contains("nearest-neighbour", results.Table[0]["error"], StringComparison.Ordinal);
        Assert.Contains("No region of labels-01.nii.gz", results.Table[1]["warnings"], StringComparison.Ordinal);
        Assert.Equal(
            "sub-01\t3\t0\tn/a\tn/a\tn/a\tn/a\t3\t01\tpatient",
            File.ReadAllLines(results.Find("regions.tsv"))[1..].Single()
        );
    }

    [Theory]
    [InlineData("aaaabbb", "group", "too small: 4 in 'a', 3 in 'b'.*needs 6")]
    [InlineData("aaaaaaab", "group", "too small: 1 in 'b'")]
    [InlineData("aaabbbcc", "group", "too small: 3 in 'a', 3 in 'b', 2 in 'c'")]
    [InlineData("aaaaaaaa", "group", "'group' is constant")]
    [InlineData("aaaabbbb", "grup", "Did you mean 'group'")]
    public void Groups_that_cannot_be_compared_are_refused_before_any_work(string groups, string column, string message)
    {
        JobRequest request = bench.Request(
            TestStudy.Write(bench, groups.Length, subject => $"{groups[subject]}"),
            $"compare by={column}"
        );

        Assert.Matches(message, Assert.Throws<InputException>(() => bench.Run(request)).Message);
        Assert.False(Directory.Exists(request.Output));
    }

    [Fact]
    public void Different_grids_are_refused_and_the_fix_works()
    {
        string list = TestStudy.Write(bench, 3);
        Grid shifted = TestScans.Grid with { ToWorld = TestScans.Grid.ToWorld with { Offset = new(-21, -20, -18) } };
        TestScans.WriteTensors(TestStudy.Image(bench, 2), shifted, (x, y, z) => TestScans.Tensor(x, y, z));

        Assert.Matches(
            "sub-02 lie up to 1 mm.*transform reference=",
            Assert.Throws<InputException>(() => bench.Run(list, "template")).Message
        );
        Assert.Equal(3, bench.Run(list, "transform reference=atlas.nii.gz", "template").Map("count")[9, 8, 6]);
        bench.Run(list, "diffusion-map scope=cohort landmarks=16");
    }

    [Fact]
    public void Failed_and_unassigned_scans_are_left_out_and_named()
    {
        string list = TestStudy.Write(bench, 10, subject => subject == 4 ? "n/a" : $"{subject % 2}");
        File.WriteAllText(TestStudy.Image(bench, 3), "no image");

        Results results = bench.Run(
            bench.Request(
                list,
                "template",
                "compare by=group permutations=50",
                "diffusion-map scope=cohort landmarks=16"
            )
        );

        Assert.Single(results.Outcomes, outcome => outcome.Status == ItemStatus.Failed);
        Assert.Equal(9, results.Map("count")[9, 8, 6]);
        Assert.Equal(["sub-03", "sub-04"], results.Sidecar("t2")["LeftOut"]!.AsArray().GetValues<string>());
        Assert.Matches(
            "(?s)template leaves out .* failed: sub-03.*no value in the column 'group': sub-04",
            results.Warnings
        );
    }

    [Fact]
    public void Groups_that_failures_have_made_too_small_fail_the_comparison_alone()
    {
        string list = TestStudy.Write(bench, 8);
        File.WriteAllText(TestStudy.Image(bench, 3), "no image");

        Results results = bench.Run(bench.Request(list, "compare by=group", "template"));

        Assert.Contains("too small", results.Outcomes[^2].Error, StringComparison.Ordinal);
        Assert.Equal(ItemStatus.Done, results.Outcomes[^1].Status);
    }

    public void Dispose() => bench.Dispose();
}
