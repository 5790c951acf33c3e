using System.Text.Json.Nodes;
using DtiCluster.Contracts;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using static DtiCluster.Pipelines.Tests.Statistics.MapStudy;

namespace DtiCluster.Pipelines.Tests.Statistics;

public sealed class FormulaTests : IDisposable
{
    private readonly Bench bench = new();

    /// <summary>With sum-to-zero contrasts and centred numbers, statsmodels' terms have the meaning of ours.</summary>
    [SkippableTheory]
    [InlineData("group*age+site", "group", "C(group, Sum) * center(age) + site", "C(group, Sum)")]
    [InlineData(
        "group*age*site",
        "age:group",
        "C(group, Sum) * center(age) * C(site, Sum)",
        "C(group, Sum):center(age)"
    )]
    [InlineData("group*site+age", "group:site", "group * site + age", "group:site")]
    [InlineData("age+age^2+group", "age", "center(age) + I(center(age) ** 2) + group", "center(age)")]
    [InlineData("site*age", "site[c]-site[b]", "site * center(age)", "site[T.c] = site[T.b]")]
    [InlineData("site+age", "site[a]+site[b]-2*site[c]", "site + age", "site[T.b] = 2 * site[T.c]")]
    public void Terms_and_contrasts_are_those_of_statsmodels(
        string formula,
        string test,
        string theirFormula,
        string theirTest
    )
    {
        Surroundings.SkipUnless(
            Directory.Exists("/usr/lib/python3/dist-packages/statsmodels"),
            "python3-statsmodels is not installed"
        );
        string model = $"formula={formula} test={test}";

        Results results = bench.Run(Write(bench), Import, $"{Regions} {model}", $"{Compare} {model}");

        string[] peers = Peer(
            "/usr/bin/python3",
            "statsmodels_formulas.py",
            results.Find("regions.tsv"),
            theirFormula,
            theirTest
        );
        Assert.Equal(Voxels, peers.Length);
        foreach ((int voxel, Dictionary<string, string> row) in results.Rows("region_tests.tsv").Index())
        {
            JsonNode peer = JsonNode.Parse(peers[voxel])!;
            (string statistic, int power) = row.ContainsKey("t") ? ("t", 2) : ("f", 1);
            Assert.Equal(1, Math.Pow(row.Number(statistic), power) / (double)peer["f"]!, 1e-4);
            Assert.Equal(1, row.Number("p") / (double)peer["p"]!, 1e-4);
            Assert.Equal((double)peer["df"]!, row.Number("df"));
            Assert.Equal(row.Number(statistic), results.Map(statistic)[voxel, 0, 0], 1e-2);
        }
    }

    [Theory]
    [InlineData("formula=group*age+site test=group:age", 0.13)]
    [InlineData("formula=group*age+site test=group:age baseline=patient", -0.13)]
    [InlineData("formula=group*age+site test=site[c]-site[b]", 1)]
    [InlineData("formula=group*age+site test=site[a]-site[c]", -2)]
    [InlineData("formula=group*age+site test=age", 0.085)]
    [InlineData("formula='factor(`site née`)+group*age' test='`site née`[30]-`site née`[10]'", 2)]
    public void An_effect_has_its_true_size_and_sign(string model, double effect)
    {
        // Without the noise, the first voxel's effects are those of the formula that made it.
        double Exact(int scan, int voxel) =>
            Value(scan, voxel) - 0.9999 * new SeededRandom(scan, voxel).Normal() * (1 + 0.5 * Site(scan));
        string list = Write(bench, Exact, ("site née", scan => 10 + 10 * Site(scan)));

        Results results = bench.Run(list, Import, $"{Compare} {model}");

        Assert.Equal(effect, results.Map("effect")[0, 0, 0], 1e-3);
    }

    [Fact]
    public void By_and_covariates_are_short_for_a_formula()
    {
        string list = Write(bench);

        Results shorthand = bench.Run(list, Import, $"{Regions} by=group covariates=age,site");
        Results formula = bench.Run(list, Import, $"{Regions} formula=age+group+site test=group");

        Assert.Equal(
            File.ReadAllText(shorthand.Find("region_tests.tsv")),
            File.ReadAllText(formula.Find("region_tests.tsv"))
        );
    }

    [Fact]
    public void Several_maps_and_tests_have_their_own_files_and_one_family_unless_kept_apart()
    {
        const string Model = "formula=group*age permutations=200";
        const string Compare = $"compare {Model} of=fa,md test=group,group:age";
        const string Regions = $"regions labels=atlas.nii.gz {Model} names=fa,md test=group,group:age";
        string list = ModelStudy.Write(bench);

        Results all = bench.Run(list, Compare, Regions);
        Results each = bench.Run(list, $"{Compare} correct=each", $"{Regions} correct=each");
        Results alone = bench.Run(
            list,
            $"compare {Model} of=md test=group",
            $"regions labels=atlas.nii.gz {Model} names=md test=group"
        );

        static float[] P(Results results, string desc)
        {
            Volume p = results.Read($"group_model-tensor{desc}_param-pfwe_dwimap.nii.gz");
            return [.. TestScans.Voxels(p.Shape).Select(at => p[at.X, at.Y, at.Z])];
        }

        Assert.Equal(4, all.Files.Count(file => file.EndsWith("_clusters.tsv", StringComparison.Ordinal)));
        Assert.Equal(P(alone, ""), P(each, "_desc-mdGroup"));
        Assert.All(P(all, "_desc-faGroupByAge").Zip(P(each, "_desc-faGroupByAge")), p =>
            Assert.True(p.First >= p.Second)
        );
        Assert.NotEqual(P(each, "_desc-faGroupByAge"), P(all, "_desc-faGroupByAge"));
        Assert.Equal("27", all.Rows("desc-mdGroup_clusters.tsv")[0]["voxels"]);

        Dictionary<string, string> Lesion(Results results, string table) =>
            results.Rows(table).Single(row => row["label"] == "7" && row["map"] == "md");
        Dictionary<string, string> single = Lesion(alone, "region_tests.tsv");
        Assert.Equal(single, Lesion(each, "desc-group_region_tests.tsv"));
        Assert.True(Lesion(all, "desc-group_region_tests.tsv").Number("q") > single.Number("q"));
        Assert.Equal(1 / 201.0, single.Number("pfwe"), 1e-6);
    }

    [Theory]
    [InlineData("formula=group*+age", "step 'compare': formula=.*character 7")]
    [InlineData("formula=group+group:age", "'group:age' without 'age'. Write group\\*age")]
    [InlineData("formula=group+age test=grop", "not a term.*Did you mean 'group'")]
    [InlineData("formula=group+age by=group", "formula= replaces by=")]
    [InlineData("formula=site test=site[c]-site[d]", "no group 'd'")]
    [InlineData("formula=age test=age[20]-age[37]", @"factor\(age\)")]
    [InlineData("formula=site+site^2", "holds groups, which have no power")]
    [InlineData("formula=group*wing", "'group:wing' cannot be estimated")]
    [InlineData("by=group paired=true repeated=subject", "cannot be combined")]
    [InlineData("by=group repeated=arm", "too few of the 2 independent clusters")]
    [InlineData("by=group harmonise=arm", "sites in 'arm' coincide with 'group\\[patient\\]'")]
    [InlineData("by=group harmonise=lone", @"sites are too small: 1 in '9' \(sub-04\)")]
    [InlineData("by=site harmonise=site", "removes the differences in 'site'")]
    [InlineData("by=group min-fa=0.2", "needs tensors or a map named fa")]
    public void A_model_that_cannot_be_tested_is_refused_before_any_work(string model, string message)
    {
        string list = Write(
            bench,
            null,
            ("arm", scan => scan % 5 < 2 ? 1 : 2),
            ("lone", scan => scan == 4 ? 9 : Site(scan)),
            ("wing", scan => scan % 5 == 4 ? "e" : "w")
        );
        var request = new JobRequest(list, bench.Folder["out"], [Import, $"{Compare} {model}"]);

        Assert.Matches(message, Assert.Throws<InputException>(() => bench.Run(request)).Message);
        Assert.False(Directory.Exists(request.Output));
    }

    [Fact]
    public void Only_the_voxels_of_a_mask_are_tested()
    {
        TestScans.WriteImage(bench.Folder["mask.nii.gz"], Grid, 1, (x, _, _, _) => x % 3 * 0.5);

        Results results = bench.Run(Write(bench), Import, $"{Compare} by=group mask=mask.nii.gz");

        Assert.All(Enumerable.Range(0, Voxels), x => Assert.Equal(x % 3 != 0, results.Map("t")[x, 0, 0] != 0));
        Assert.Contains("model-imported", results.Find("*param-t_dwimap.nii.gz"), StringComparison.Ordinal);
    }

    public void Dispose() => bench.Dispose();
}
