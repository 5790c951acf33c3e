using System.Text.Json.Nodes;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Statistics;

public sealed class PeerTests : IDisposable
{
    // Three probe voxels: one in the lesion, one beside it, and one that the first scan lacks.
    private static readonly (int X, int Y, int Z)[] Probes = [(9, 8, 6), (5, 8, 4), (9, 8, 11)];

    private readonly Bench bench = new();

    /// <summary>Each region is one voxel, so one fit by statsmodels checks both steps.</summary>
    [SkippableTheory]
    [InlineData("by=group baseline=patient covariates=age,sex", "C(group, Treatment('patient'))", "age + sex")]
    [InlineData("by=age covariates=site", "age", "site")]
    [InlineData("by=site covariates=age", "site", "age")]
    [InlineData("by=session paired=true covariates=age,sex", "session", "subject + age")]
    public void Effects_t_and_F_are_those_of_statsmodels(string model, string tested, string nuisance)
    {
        Surroundings.SkipUnless(
            Directory.Exists("/usr/lib/python3/dist-packages/statsmodels"),
            "python3-statsmodels is not installed"
        );
        string list =
            tested == "session"
                ? ModelStudy.WritePaired(bench)
                : ModelStudy.Write(bench, ("site", scan => "abc"[scan % 3]));
        TestScans.WriteImage(bench.Folder["probes.nii.gz"], TestScans.Grid, 1, (x, y, z, _) =>
            1 + Array.IndexOf(Probes, (x, y, z))
        );

        Results results = bench.Run(
            list,
            $"regions labels=probes.nii.gz names=fa {model}",
            $"compare of=fa permutations=20 min-coverage=0.8 {model}"
        );

        JsonNode[] peers = Statsmodels(results.Find("regions.tsv"), tested, nuisance);
        Dictionary<string, string>[] rows = results.Rows("region_tests.tsv");
        Assert.Equal([Probes.Length, Probes.Length], [peers.Length, rows.Length]);
        foreach (((int x, int y, int z), JsonNode peer, Dictionary<string, string> row) in Probes.Zip(peers, rows))
        {
            double[] effects = [.. peer["effects"]!.AsArray().GetValues<double>()];
            string statistic = effects.Length == 1 ? "t" : "f";
            string[] columns = effects.Length == 1 ? ["df", "t", "p", "q", "ci_low", "ci_high"] : ["df", "f", "p", "q"];
            Assert.All(columns, column => Assert.Equal(1, row.Number(column) / (double)peer[column]!, 1e-5));
            Assert.Equal(
                (double)peer[statistic]!,
                results.Map(statistic)[x, y, z],
                1e-3 * Math.Max(1, Math.Abs((double)peer[statistic]!))
            );
            Assert.Equal((double)peer["df"]!, results.Map("df")[x, y, z]);
            foreach (
                (int k, string column) in row
                    .Keys.Where(key => key.StartsWith("effect", StringComparison.Ordinal))
                    .Index()
            )
            {
                Assert.Equal(1, row.Number(column) / effects[k], 1e-5);
                Assert.Equal(effects[k], results.Map("effect")[x, y, z, k], 2e-6);
            }
        }
    }

    /// <summary>mrclusterstats sums over heights a step apart, and omits that factor.</summary>
    [SkippableFact]
    public void Tfce_is_the_limit_of_mrclusterstats_as_its_step_goes_to_0()
    {
        var grid = new Grid(new(12, 11, 10), Affine.Identity);
        string Scan(int scan) =>
            TestScans.WriteImage(bench.Folder[$"{scan}.nii.gz"], grid, 1, (x, y, z, _) =>
                new SeededRandom(scan, x + 20 * y + 400 * z).Normal()
                + scan % 2 * Math.Sin(0.5 * x) * Math.Cos(0.3 * (y + z))
            );
        string[] inputs =
        [
            bench.Folder.Write(
                "scans.txt",
                string.Join('\n', Enumerable.Range(0, 20).Select(scan => Path.GetFileName(Scan(scan))))
            ),
            bench.Folder.Write(
                "design.txt",
                string.Join('\n', Enumerable.Range(0, 20).Select(scan => $"1 {scan % 2}"))
            ),
            bench.Folder.Write("contrast.txt", "0 1"),
            TestScans.WriteImage(bench.Folder["mask.nii.gz"], grid, 1, (_, _, _, _) => 1),
        ];
        var voxels = new VoxelList(
            grid.Shape,
            [.. Enumerable.Repeat(Enumerable.Range(0, grid.Shape.SliceVoxels).ToArray(), grid.Shape.Depth)]
        );
        float[] Read(string name)
        {
            Volume image = AlignedImage.Read(Image.Open(LocalStorage.Instance, bench.Folder[name]), grid, "map");
            return [.. Enumerable.Range(0, grid.Shape.Depth).SelectMany(z => image[z][0].ToArray())];
        }

        double Error(double step)
        {
            Mrtrix.Run(
                "mrclusterstats",
                [.. inputs, bench.Folder["peer_"], "-notest", "-force", "-tfce_dh", $"{step}"]
            );
            float[] ours = new Tfce(voxels).Enhance(Read("peer_Zstat.mif"));
            return Read("peer_tfce.mif").Zip(ours, (theirs, own) => Math.Abs(step * theirs - Math.Max(own, 0))).Max()
                / ours.Max();
        }

        Assert.InRange(Error(0.1), 0.001, 0.1);
        Assert.InRange(Error(0.001), 0, 0.001);
    }

    public void Dispose() => bench.Dispose();

    private static JsonNode[] Statsmodels(params string[] arguments) =>
        [.. MapStudy.Peer("/usr/bin/python3", "statsmodels_peer.py", arguments).Select(line => JsonNode.Parse(line)!)];
}
