using System.Globalization;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Steps;

public sealed class CompressStepTests : IDisposable
{
    private readonly Bench bench = new();
    private readonly string tensors;

    public CompressStepTests() => tensors = TestScans.WriteTensors(bench.Folder["scan_tensor.nii.gz"]);

    [Theory]
    [InlineData("real")]
    [InlineData("complex")]
    public void Dropping_nothing_changes_nothing(string axis)
    {
        Results results = bench.Run(tensors, "save desc=before", $"compress drop=0 axis={axis}", "save desc=after");

        Assert.InRange(Difference(results.Read("*before*.nii.gz"), results.Read("*after*.nii.gz")), 0, 1e-5);
        Assert.Equal("0", results.Table[0]["energy_lost"]);
    }

    [Theory]
    [InlineData("drop=0.6 axis=real")]
    [InlineData("drop=0.9 axis=complex")]
    [InlineData("drop=1")]
    public void Run_reads_the_file_back_on_any_worker_group(string arguments)
    {
        Results written = bench.Run(tensors, $"compress {arguments}", "save");

        Results read = bench.Run(written.Find("*.dtiq"), "save");

        Assert.InRange(Difference(written.Map("diffusivity"), read.Map("diffusivity")), 0, 0.01);
        Assert.Equal(written.Table[0]["voxels"], read.Table[0]["voxels"]);
        Assert.Equal(written.Table[0]["source"], read.Table[0]["source"]);
        read.AssertSameBytes(
            bench.Run(bench.Request(written.Find("*.dtiq"), "save") with { TileSlices = 2 }, members: 3)
        );
    }

    [Fact]
    public void A_mask_narrows_what_is_read_back()
    {
        string file = bench.Run(tensors, "compress").Find("*.dtiq");
        string mask = TestScans.WriteImage(bench.Folder["half.nii.gz"], TestScans.Grid, 1, (x, _, _, _) =>
            x < 9 ? 1 : 0
        );

        Volume md = bench.Run(bench.Request(file, "maps names=md") with { Mask = mask }).Succeeded().Map("md");

        Assert.All(TestScans.Voxels(md.Shape), v =>
            Assert.Equal(v.X < 9 && TestScans.Inside(v.X, v.Y, v.Z), md[v.X, v.Y, v.Z] > 0)
        );
    }

    [Fact]
    public void The_curve_rises_from_none_to_all_through_the_reported_loss_and_the_sizes_are_true()
    {
        Results results = bench.Run(tensors, "save", "compress drop=0.6");

        string[][] rows = [.. File.ReadLines(results.Find("*energy*.tsv")).Skip(1).Select(line => line.Split('\t'))];
        double[] lost = [.. rows.Select(row => double.Parse(row[1], CultureInfo.InvariantCulture))];
        Assert.Equal((101, 0, 1), (lost.Length, lost[0], lost[^1]));
        Assert.Equal(lost.Order(), lost);
        Assert.Equal(["0.6", results.Table[0]["energy_lost"]], rows[60]);
        Assert.Equal(new FileInfo(results.Find("*.dtiq")).Length, (long)results.Sidecar("coefficients")["Bytes"]!);
        Assert.Equal(
            new FileInfo(results.Find("*diffusivity*.nii.gz")).Length,
            (long)results.Sidecar("coefficients")["BytesAsNiftiGz"]!
        );
        Assert.DoesNotContain("more than", results.Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void A_file_larger_than_the_image_causes_a_warning()
    {
        string sparse = TestScans.WriteTensors(bench.Folder["few.nii.gz"], TestScans.Grid, (x, y, z) =>
            y == 8 && z == 6 ? TestScans.Tensor(x, y, z) : null
        );

        Results results = bench.Run(bench.Request(sparse, "compress") with { TensorFormat = "fsl" }).Succeeded();

        Assert.Contains("more than", results.Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void A_version_1_file_still_gives_its_tensors()
    {
        // The sample holds the test scan's tensors on a corner of its grid, written by "compress drop=0".
        string sample = Path.Combine(Surroundings.Checkout, "tests/DtiCluster.Pipelines.Tests/Samples/version1.dtiq");
        string corner = TestScans.WriteTensors(
            bench.Folder["corner.nii.gz"],
            TestScans.Grid with
            {
                Shape = new Shape(5, 4, 3),
            },
            (x, y, z) => x + y > 0 ? TestScans.Tensor(x, y, z) : null
        );

        Volume expected = bench.Run(bench.Request(corner, "save") with { TensorFormat = "fsl" }).Map("diffusivity");

        Assert.InRange(Difference(expected, bench.Run(sample, "save").Map("diffusivity")), 0, 0.01);
    }

    public void Dispose() => bench.Dispose();

    /// <summary>The norm of the difference, as a fraction of the first one's norm.</summary>
    private static double Difference(Volume a, Volume b)
    {
        static double[] Values(Volume volume) =>
            [.. Enumerable.Range(0, volume.Shape.Depth).SelectMany(z => volume[z].All.ToArray())];
        return Math.Sqrt(Values(a).Zip(Values(b), (x, y) => (x - y) * (x - y)).Sum() / Values(a).Sum(x => x * x));
    }
}
