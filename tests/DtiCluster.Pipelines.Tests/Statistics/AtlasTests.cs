using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Statistics;

public sealed class AtlasTests : IDisposable
{
    private readonly Bench bench = new();

    [Fact]
    public void An_atlas_on_another_grid_is_resampled_only_when_asked()
    {
        string list = TestStudy.Write(bench, 2);
        var flippedAndFiner = new Affine(
            Matrix3.Diagonal(-1 / 3.0, 1 / 3.0, 1 / 3.0),
            new(12 + 1 / 3.0, -1 / 3.0, -1 / 3.0)
        );
        TestScans.WriteImage(
            bench.Folder["fine.nii.gz"],
            new(new(39, 51, 39), TestScans.Grid.ToWorld * flippedAndFiner),
            1,
            (x, y, z, _) =>
                TestStudy.InLesion(12 - x / 3, y / 3, z / 3) ? TestStudy.LesionLabel
                : 12 - x / 3 < 6 ? TestStudy.RestLabel
                : 0
        );

        Results own = bench.Run(list, "regions labels=atlas.nii.gz");
        Results resampled = bench.Run(list, "regions labels=fine.nii.gz resample=true");
        Results refused = bench.Run(bench.Request(list, "regions labels=fine.nii.gz"));

        Assert.Equal(File.ReadAllText(own.Find("regions.tsv")), File.ReadAllText(resampled.Find("regions.tsv")));
        Assert.Matches("another grid.*resample=true", refused.Table[0]["error"]);
    }

    [Fact]
    public void The_table_has_names_and_the_participants_columns_beside_its_own()
    {
        string list = ModelStudy.Write(
            bench,
            ("label", scan => $"00{scan}"),
            ("age", scan => scan == 1 ? "n/a" : "30,5")
        );
        bench.Folder.Write("names.txt", "7 Lesion 1 2 3 0");

        Results results = bench.Run(list, "regions labels=atlas.nii.gz lut=names.txt names=fa");

        Dictionary<string, string>[] rows = results.Rows("regions.tsv");
        Assert.Equal(
            "source label voxels fa_mean fa_sd region subject participant_label age group sex",
            string.Join(' ', rows[0].Keys)
        );
        Assert.Equal(["2", "00", "000", "30.5", "control", "F"], rows[0].Values.Skip(5));
        Assert.Equal(["Lesion", "01", "001", "n/a", "patient", "F"], rows[3].Values.Skip(5));
        Assert.Contains("have no name: 2.", results.Warnings, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("2 Tract_R\n7 Tract_L", true)]
    [InlineData("2 Tract_L\n7 Tract_R", false)]
    public void Regions_named_right_that_lie_on_the_left_are_a_warning(string names, bool mirrored)
    {
        string list = TestStudy.Write(bench, 2);
        bench.Folder.Write("atlas.nii.txt", names);
        JobRequest request = bench.Request(list, "regions labels=atlas.nii.gz");

        Assert.Equal(
            mirrored,
            new JobPlan(bench.Storage, request)
                .FileWarnings(bench.Storage, request)
                .Any(warning => warning.Contains("mirrored", StringComparison.Ordinal))
        );
        Assert.Equal(
            mirrored,
            bench.Run(list, "regions labels=atlas.nii.gz").Warnings.Contains("mirrored", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void A_faulty_table_is_refused_before_any_work_if_named_and_is_a_warning_if_only_found()
    {
        string list = TestStudy.Write(bench, 2);
        bench.Folder.Write("atlas.txt", "Drawn on Monday");
        JobRequest named = bench.Request(list, "regions labels=atlas.nii.gz lut=atlas.txt");

        Assert.Contains(
            "atlas.txt: line 1",
            Assert.Throws<InputException>(() => bench.Run(named)).Message,
            StringComparison.Ordinal
        );
        Assert.False(Directory.Exists(named.Output));
        Assert.Contains(
            "have no names",
            bench.Run(list, "regions labels=atlas.nii.gz").Warnings,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_region_that_no_scan_has_gets_no_test_and_does_not_count_in_q()
    {
        string list = ModelStudy.Write(bench);
        TestScans.WriteImage(bench.Folder["two.nii.gz"], TestScans.Grid, 1, (x, y, z, _) => x + y + z == 0 ? 1
            : x == 4 ? 2
            : 0);

        Results results = bench.Run(list, "regions labels=two.nii.gz names=fa by=group");

        Dictionary<string, string>[] rows = results.Rows("region_tests.tsv");
        Assert.Equal(["0", "n/a", "n/a"], [rows[0]["n"], rows[0]["t"], rows[0]["q"]]);
        Assert.Equal(rows[1]["p"], rows[1]["q"]);
        Assert.Equal(rows[1].Number("t") * Math.Sqrt(1 / 8.0 + 1 / 8.0), rows[1].Number("cohens_d"), 1e-4);
        Assert.Contains("have no test", results.Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void Labels_with_rounding_errors_keep_their_names_and_unnamed_ones_can_be_left_out()
    {
        string list = MapStudy.Write(bench);
        TestScans.WriteImage(bench.Folder["labels.nii.gz"], MapStudy.Grid, 1, (x, _, _, _) => x / 2 * (1 - 2e-5));
        bench.Folder.Write("labels.tsv", "index\tname\n2\tsecond\n5\tfifth");

        Results results = bench.Run(list, MapStudy.Import, $"{MapStudy.Regions} by=group unnamed=drop");

        Assert.Equal(["second", "fifth"], results.Rows("region_tests.tsv").Select(row => row["region"]));
        Assert.Equal(
            (MapStudy.Value(0, 4) + MapStudy.Value(0, 5)) / 2,
            results.Rows("regions.tsv")[0].Number("x_mean"),
            1e-4
        );
        Assert.DoesNotContain("no name", results.Warnings, StringComparison.Ordinal);
    }

    public void Dispose() => bench.Dispose();
}
