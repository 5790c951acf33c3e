using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Statistics;

public sealed class CompareTests : IDisposable
{
    private static readonly (int X, int Y, int Z)[] Voxels = [.. TestScans.Voxels(TestScans.Grid.Shape)];

    private readonly Bench bench = new();

    [Fact]
    public void The_table_of_clusters_has_the_lesion_with_its_sign_its_place_and_its_name()
    {
        string list = ModelStudy.Write(bench);
        bench.Folder.Write("atlas.tsv", "index\tname\n2\trest\n7\t=lesion\n");

        Results results = bench.Run(
            list,
            "compare by=group baseline=patient of=md covariates=age permutations=200 labels=atlas.nii.gz"
        );

        Volume t = results.Map("t");
        Volume effect = results.Map("effect");
        (int X, int Y, int Z)[] lesion = [.. Voxels.Where(at => TestStudy.InLesion(at.X, at.Y, at.Z))];
        (int x, int y, int z) = lesion.MinBy(at => t[at.X, at.Y, at.Z]);
        Vec3 peak = TestScans.Grid.ToWorld * new Vec3(x, y, z);
        Dictionary<string, string> row = results.Rows("clusters.tsv")[0];
        Assert.Equal(
            ["27", "405", "negative", "'=lesion"],
            [row["voxels"], row["volume_mm3"], row["sign"], row["region"]]
        );
        Assert.Equal(
            0,
            (peak - new Vec3(row.Number("peak_x"), row.Number("peak_y"), row.Number("peak_z"))).Length,
            0.01
        );
        Assert.Equal(t[x, y, z], row.Number("peak_t"), 1e-3);
        Assert.Equal(results.Map("pfwe")[x, y, z], row.Number("peak_p"), 1e-6);
        Assert.Equal(lesion.Average(at => effect[at.X, at.Y, at.Z]), row.Number("mean_effect"), 1e-8);
        Assert.Equal("mm^2/s", (string?)results.Sidecar("effect")["Units"]);
    }

    [Fact]
    public void A_poor_mask_is_named_with_its_cost_and_a_lower_coverage_wins_the_voxels_back()
    {
        string list = ModelStudy.Write(bench);
        int all = Voxels.Count(at => TestScans.Inside(at.X, at.Y, at.Z));
        int gap = all - Voxels.Count(at => TestStudy.Has(0, at.X, at.Y, at.Z));

        Results strict = bench.Run(list, "compare by=group of=fa permutations=50");
        Results lenient = bench.Run(list, "compare by=group of=fa permutations=50 min-coverage=0.9");

        Assert.Matches($"sub-00 lacks {gap}\\. .*min-coverage", strict.Warnings);
        Assert.Equal(["sub-00", $"{gap}", $"{gap}", $"{gap}"], strict.Rows("coverage.tsv")[0].Values);
        Assert.Equal(["sub-00", $"{gap}", "0", "0"], lenient.Rows("coverage.tsv")[0].Values);
        Assert.Equal([all - gap, all], [(int)strict.Sidecar("t")["Voxels"]!, (int)lenient.Sidecar("t")["Voxels"]!]);
        Assert.DoesNotContain("lacks", lenient.Warnings, StringComparison.Ordinal);
        Assert.Equal(strict.Map("t")[9, 8, 6], lenient.Map("t")[9, 8, 6], 1e-2);
    }

    [Fact]
    public void Min_fa_keeps_the_voxels_whose_mean_FA_reaches_it()
    {
        Results results = bench.Run(
            ModelStudy.Write(bench),
            "maps names=fa",
            "compare by=group permutations=50 min-fa=0.65"
        );

        Volume[] fa =
        [
            .. Enumerable
                .Range(0, ModelStudy.Scans)
                .Select(scan => results.Read($"sub-{scan:00}*param-fa_dwimap.nii.gz")),
        ];
        Volume mask = results.Read("group_desc-compared_mask.nii.gz");
        bool[] expected =
        [
            .. Voxels.Select(at =>
                TestStudy.Has(0, at.X, at.Y, at.Z) && fa.Average(map => map[at.X, at.Y, at.Z]) >= 0.65
            ),
        ];
        Assert.InRange(expected.Count(inside => inside), 100, 1400);
        Assert.Equal(expected, Voxels.Select(at => mask[at.X, at.Y, at.Z] > 0));
    }

    [Fact]
    public void The_diffusion_map_is_tested_and_is_a_warning_unless_the_cohort_shares_it()
    {
        const string Compare = "compare by=group of=dm permutations=50";
        string list = ModelStudy.Write(bench);

        Results results = bench.Run(list, "diffusion-map scope=cohort landmarks=64", Compare);

        double difference = Enumerable
            .Range(0, ModelStudy.Scans)
            .Sum(scan => (scan % 2 - 0.5) / 4 * results.Read($"sub-{scan:00}*param-dm_dwimap.nii.gz")[9, 8, 6]);
        Assert.Equal(1, results.Map("effect")[9, 8, 6] / difference, 1e-4);
        Assert.DoesNotContain("own coordinates", results.Warnings, StringComparison.Ordinal);
        Assert.Contains(
            "own coordinates",
            bench.Run(list, "diffusion-map landmarks=16", Compare).Warnings,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("of=fa by=age covariates=group min-coverage=0.9")]
    [InlineData("by=session paired=true")]
    public void Tiling_and_worker_group_change_no_bit_of_a_test_by_TFCE(string model)
    {
        // The mask of the finer grid is cut into several chunks.
        var fine = new Grid(
            new(27, 24, 18),
            TestScans.Grid.ToWorld with
            {
                Linear = 0.7 * TestScans.Grid.ToWorld.Linear,
            }
        );
        TestScans.WriteImage(bench.Folder["fine.nii.gz"], fine, 1, (_, _, _, _) => 1);
        string list = model.Contains("paired", StringComparison.Ordinal)
            ? ModelStudy.WritePaired(bench)
            : ModelStudy.Write(bench);
        JobRequest Request() =>
            bench.Request(list, "transform reference=fine.nii.gz", $"compare inference=tfce permutations=40 {model}");

        Results whole = bench.Run(Request() with { TileSlices = 1000 }).Succeeded();

        Assert.InRange((int)whole.Sidecar("tfce")["Voxels"]!, 4100, int.MaxValue);
        whole.AssertSameBytes(bench.Run(Request() with { TileSlices = 1 }, members: 3));
    }

    public void Dispose() => bench.Dispose();
}
