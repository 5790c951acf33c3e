using DtiCluster.Contracts;
using DtiCluster.Numerics;
using DtiCluster.Pipelines.Tests.Support;
using static DtiCluster.Pipelines.Tests.Statistics.MapStudy;

namespace DtiCluster.Pipelines.Tests.Statistics;

/// <summary>Repeated visits and unequal variances.</summary>
public sealed class RobustModelTests : IDisposable
{
    private readonly Bench bench = new();

    [SkippableTheory]
    [InlineData("formula=group*years test=group:years repeated=subject", "group * years", ":years", true)]
    [InlineData("formula=site+years test=site repeated=subject", "site + years", "^site", true)]
    [InlineData("by=site covariates=age variance=unequal", "site + age", "^site", false)]
    public void The_tests_are_those_of_clubSandwich_also_where_a_scan_lacks_a_voxel(
        string model,
        string formula,
        string coefficients,
        bool hasVisits
    )
    {
        double WithGaps(int scan, int voxel) => voxel < 4 && scan % 13 == voxel ? double.NaN : Value(scan, voxel);
        string list = hasVisits ? WriteVisits(bench, WithGaps) : Write(bench, WithGaps);

        Results results = bench.Run(
            list,
            Import,
            $"{Regions} {model}",
            $"{Compare} {model} min-coverage=0.7 inference=tfce"
        );

        double[][] peers = R("clubSandwich", results.Find("regions.tsv"), "sandwich", formula, coefficients, "subject");
        Assert.Equal(Voxels, peers.Length);
        foreach ((int voxel, Dictionary<string, string> row) in results.Rows("region_tests.tsv").Index())
        {
            (string statistic, int power) = row.ContainsKey("t") ? ("t", 2) : ("f", 1);
            Assert.Equal(1, Math.Pow(row.Number(statistic), power) / peers[voxel][0], 1e-4);
            Assert.Equal(1, row.Number("df") / peers[voxel][1], 1e-4);
            Assert.Equal(1, row.Number("p") / peers[voxel][2], 1e-4);
            Assert.Equal(row.Number(statistic), results.Map(statistic)[voxel, 0, 0], 1e-2);
            Assert.Equal(peers[voxel][1], results.Map("df")[voxel, 0, 0], 1e-3);
        }
    }

    [Theory]
    [InlineData(3, 1, "by=group", true)]
    [InlineData(3, 1, "by=group variance=unequal", false)]
    [InlineData(1, 1, "by=group", false)]
    [InlineData(1, 3, "by=group", false)]
    public void A_small_group_that_varies_more_is_a_warning(double patients, double controls, string model, bool warned)
    {
        double Noise(int scan, int voxel) =>
            20 + new SeededRandom(scan, voxel).Normal() * (scan < 6 ? patients : controls);
        string list = Write(bench, Noise, ("group", scan => scan < 6 ? "patient" : "control"));

        Results results = bench.Run(list, Import, $"{Regions} {model}", $"{Compare} {model}");

        Assert.Equal(
            warned ? 2 : 0,
            results
                .Warnings.Split('\n')
                .Count(line =>
                    line.Contains("6 subjects of 'patient'", StringComparison.Ordinal)
                    && line.Contains("variance=unequal", StringComparison.Ordinal)
                )
        );
    }

    [Fact]
    public void With_few_subjects_the_test_says_what_it_cannot_do() =>
        Assert.Matches(
            @"'group' has only 2\.\d degrees of freedom",
            bench
                .Run(
                    Write(bench, null, ("group", scan => scan < 3 ? "a" : "b")),
                    Import,
                    $"{Compare} by=group variance=unequal"
                )
                .Warnings
        );

    [Fact]
    public void A_subject_in_two_clusters_and_the_whole_tensor_are_refused()
    {
        string list = WriteVisits(bench);
        string Refusal(params string[] steps) => Assert.Throws<InputException>(() => bench.Run(list, steps)).Message;

        Assert.Contains(
            "sub-00 differ in the column 'site'",
            Refusal(Import, $"{Compare} by=group repeated=site"),
            StringComparison.Ordinal
        );
        Assert.Contains("of=tensor cannot", Refusal("compare by=group repeated=subject"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("voxel")]
    [InlineData("tfce")]
    public void Tiling_and_workers_change_no_bit_of_a_harmonised_bootstrap(string inference)
    {
        // The mask of the finer grid is cut into several chunks.
        var fine = TestScans.Grid with
        {
            Shape = new(27, 24, 18),
            ToWorld = TestScans.Grid.ToWorld with { Linear = 0.7 * TestScans.Grid.ToWorld.Linear },
        };
        TestScans.WriteImage(bench.Folder["fine.nii.gz"], fine, 1, (_, _, _, _) => 1);
        string list = ModelStudy.Write(bench, ("site", scan => scan % 3));
        JobRequest Request() =>
            bench.Request(
                list,
                "transform reference=fine.nii.gz",
                $"compare of=fa,md formula=group+age test=group,age variance=unequal harmonise=site min-coverage=0.9 permutations=40 inference={inference}"
            );

        Results whole = bench.Run(Request() with { TileSlices = 1000 }).Succeeded();

        whole.AssertSameBytes(bench.Run(Request() with { TileSlices = 1 }, members: 3));
    }

    public void Dispose() => bench.Dispose();
}
