using DtiCluster.Contracts;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Registration;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Steps.Registration;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Registration;

public sealed class CohortTemplateTests : IDisposable
{
    private readonly Bench bench = new();

    [Fact]
    public void A_template_leaves_out_a_head_upside_down_and_goes_on_to_a_standard_one()
    {
        string[] heads =
        [
            Heads.Write(bench, 1),
            Heads.Write(bench, 2),
            Heads.Write(bench, 3, Matrix3.Diagonal(-1, 1, -1)),
        ];
        JobRequest request = bench.Request(
            Manifest(heads, [0, 1, 2]),
            $"register to=cohort then={Heads.WriteFa(bench)} space=MNI"
        ) with
        {
            NoReport = false,
        };

        Results results = bench.Run(request).Succeeded();

        Assert.Equal(["ok", "ok", "turned"], results.Table.Select(row => row["registration"]));
        Assert.Equal(["", "", "registration"], results.Table.Select(row => row["flags"]));
        Assert.InRange(Heads.Error(results.Find("sub-0_from-dwi_to-MNI_*.nii.gz"), 1), 0, 2);
        Assert.InRange(Heads.Error(results.Find("sub-1_from-dwi_to-MNI_*.nii.gz"), 2), 0, 2);
        string sidecar = File.ReadAllText(
            results.Find("group_space-study_model-tensor_desc-reference_param-diffusivity_dwimap.json")
        );
        Assert.Contains("The mean of sub-0, sub-1.", sidecar, StringComparison.Ordinal);
        Assert.Contains(
            "the worst first: sub-2",
            File.ReadAllText(results.Find("report.html")),
            StringComparison.Ordinal
        );
        results.Find("group_space-MNI_*_worst.jpg");
        Assert.DoesNotContain('D', bench.Run(request).Statuses);
    }

    [Fact]
    public void Neither_the_order_of_the_scans_nor_the_worker_group_changes_a_bit()
    {
        const string Step = "register to=cohort type=rigid";
        string[] heads = [Heads.Write(bench, 1), Heads.Write(bench, 2)];

        Results one = bench.Run(Manifest(heads, [0, 1]), Step);
        Results other = bench
            .Run(bench.Request(Manifest(heads, [1, 0]), Step) with { TileSlices = 3 }, members: 3)
            .Succeeded();

        string[] images = [.. one.Files.Where(file => file.EndsWith(".nii.gz", StringComparison.Ordinal))];
        Assert.Contains(images, file => file.Contains("desc-reference", StringComparison.Ordinal));
        Assert.All(images, file =>
            Assert.Equal(
                File.ReadAllBytes(Path.Combine(one.Root, file)),
                File.ReadAllBytes(Path.Combine(other.Root, file))
            )
        );
    }

    [Fact]
    public void A_large_cohorts_sample_depends_on_the_names_alone()
    {
        string[] sources = [.. Enumerable.Range(0, 200).Select(number => $"sub-{number:000}")];

        string[] sample = TemplateRounds.SampleOf(sources);

        Assert.Equal(TemplateRounds.MaxScans, sample.Distinct().Count());
        Assert.Equal(sample, TemplateRounds.SampleOf(Enumerable.Reverse(sources)));
        Assert.InRange(sample.Intersect(sources[..100]).Count(), 22, 42);
    }

    [Fact]
    public void A_cached_match_of_the_first_format_is_read_and_a_short_one_refused()
    {
        byte[] header =
            """
            {"Affine":[2,0,0,0,2,0,0,0,2,1,2,3],"Shape":[1,1,1],"ToWorld":[1,0,0,0,1,0,0,0,1,0,0,0],
             "Quality":{"Pose":"Turned","Agreement":{"Similarity":0.5,"Overlap":0.9,"Shared":0.8},"OfTensors":true}}
            """u8.ToArray();
        byte[] file =
        [
            .. "DTICACHE"u8,
            .. BitConverter.GetBytes(1),
            .. BitConverter.GetBytes(header.Length),
            .. header,
            .. new float[] { 4, 5, 6, 0 }.SelectMany(BitConverter.GetBytes),
        ];
        Match Read(byte[] bytes)
        {
            File.WriteAllBytes(bench.Folder["match.cache"], bytes);
            return new MatchCache().Read(null!, bench.Storage, bench.Folder["match.cache"]);
        }

        Match match = Read(file);

        var moved = new Slice(1, 1, 3);
        Deformation.Forward([match.Map], match.Map.Grid, 0, moved);
        Assert.Equal([9, 12, 15], Enumerable.Range(0, 3).Select(axis => moved[axis][0]));
        Assert.Equal(new(HeadOrientation.Rotated, new(0.5, 0.9, 0.8), OfTensors: true), match.Quality);
        Assert.Throws<InputException>(() => Read(file[..^1]));
    }

    public void Dispose() => bench.Dispose();

    private string Manifest(string[] heads, int[] order) =>
        bench.Folder.Write(
            "list.tsv",
            string.Join('\n', order.Select(i => $"{i}\t{heads[i]}").Prepend("subject\timage"))
        );
}
