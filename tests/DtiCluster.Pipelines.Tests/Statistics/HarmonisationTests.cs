using DtiCluster.Pipelines.Tests.Support;
using static DtiCluster.Pipelines.Tests.Statistics.MapStudy;

namespace DtiCluster.Pipelines.Tests.Statistics;

public sealed class HarmonisationTests : IDisposable
{
    private const string Model = "formula=group*age harmonise=site";

    private readonly Bench bench = new();

    [SkippableFact]
    public void The_values_are_those_of_sva()
    {
        Results results = bench.Run(Write(bench), Import, $"{Regions} {Model}");

        double[][] peers = R("sva", results.Find("regions.tsv"), "combat", "group * age", "site");

        Assert.Equal(
            peers.Select(line => line[0]),
            results.Rows("regions.tsv").Select(row => row.Number("x_harmonised")),
            (a, b) => Math.Abs(a - b) < 5e-4
        );
    }

    [Fact]
    public void The_site_stays_in_the_model_as_labels_and_voxels_agree_with_regions()
    {
        string list = Write(bench, null, ("site", scan => Site(scan)));

        Results results = bench.Run(list, Import, $"{Regions} {Model}", $"{Compare} {Model}");

        Assert.All(results.Rows("region_tests.tsv"), (row, voxel) =>
        {
            Assert.Equal(Scans - 1 - 3 - 2, row.Number("df"));
            Assert.Equal(row.Number("t"), results.Map("t")[voxel, 0, 0], 1e-2);
        });
    }

    [Fact]
    public void Saved_estimates_give_one_later_scan_the_values_that_it_had_among_the_first()
    {
        string list = Write(bench);
        Results first = bench.Run(list, Import, $"{Regions} {Model}");
        string[] lines = File.ReadAllLines(list);
        string later = bench.Folder.Write("later.tsv", $"{lines[0]}\n{lines[1 + 5]}");

        Results results = bench.Run(
            later,
            Import,
            $"{Regions} harmonise=site estimates={first.Find("regions_harmonisation.json")}"
        );

        Assert.Equal(first.Rows("regions.tsv").Where(row => row["source"] == "sub-05"), results.Rows("regions.tsv"));
    }

    [Theory]
    [InlineData("\"Format\":1", "\"Format\":2", "a newer DtiCluster")]
    [InlineData("\"Sites\":[\"a\"", "\"Sites\":[\"z\"", "no saved estimates for 'a' in the column 'site'")]
    [InlineData("\"Sites\":[\"a\",", "\"Sites\":[", "does not hold complete ComBat estimates")]
    [InlineData("\"Name\":\"x\"", "\"Name\":\"y\"", "no saved estimates for the map 'x'")]
    [InlineData("\"age\"", "\"born\"", "need the column 'born'")]
    public void Estimates_that_do_not_fit_are_refused_before_any_work(string old, string replacement, string message)
    {
        string saved = File.ReadAllText(
            Path.Combine(
                Surroundings.Checkout,
                "tests",
                "DtiCluster.Pipelines.Tests",
                "Statistics",
                "harmonisation-format1.json"
            )
        );
        bench.Folder.Write("saved.json", saved.Replace(old, replacement, StringComparison.Ordinal));
        string list = Write(bench);

        var refusal = Assert.Throws<InputException>(() =>
            bench.Run(list, Import, $"{Regions} {Model} estimates=saved.json")
        );

        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Estimates_of_format_1_are_applied_and_a_region_that_they_lack_is_named()
    {
        string saved = Path.Combine(
            Surroundings.Checkout,
            "tests",
            "DtiCluster.Pipelines.Tests",
            "Statistics",
            "harmonisation-format1.json"
        );

        Results results = bench.Run(Write(bench), Import, $"{Regions} harmonise=site estimates={saved}");

        // The first scan is from site a and 20 years old, so its expected value is 18 + 0.1 · 20.
        Dictionary<string, string>[] rows = results.Rows("regions.tsv");
        Assert.Equal(20 + (Value(0, 0) - 20 - 0.5) / 2, rows[0].Number("x_harmonised"), 1e-3);
        Assert.Equal("n/a", rows[1]["x_harmonised"]);
        Assert.Contains("lack 11 of the 12 regions", results.Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void A_region_that_is_constant_or_that_a_site_lacks_does_not_harm_the_others()
    {
        double Awkward(int scan, int voxel) =>
            voxel == 0 ? 7
            : voxel == 1 && Site(scan) == 2 ? double.NaN
            : Value(scan, voxel);

        Results results = bench.Run(Write(bench, Awkward), Import, $"{Regions} {Model}");

        Assert.All(results.Rows("regions.tsv"), row =>
            Assert.Equal(row["x_mean"] == "n/a", row["x_harmonised"] == "n/a")
        );
        Assert.Equal("7", results.Rows("regions.tsv")[0]["x_harmonised"]);
        Assert.Equal(
            ["1"],
            results.Rows("region_tests.tsv").Where(row => row["t"] == "n/a").Select(row => row["label"])
        );
    }

    public void Dispose() => bench.Dispose();
}
