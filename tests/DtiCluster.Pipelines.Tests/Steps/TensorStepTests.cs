using System.Globalization;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Steps;

/// <summary>Tests the basic steps from file to file, on an oblique grid.</summary>
public sealed class TensorStepTests : IDisposable
{
    private static readonly Grid Grid = TestScans.Grid;
    private static readonly Matrix3 Needle = Matrix3.Diagonal(1.7e-3, 3e-4, 3e-4);

    private readonly Bench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("fit")]
    [InlineData("fit method=ols")]
    [InlineData("fit method=iwls max-b=1000")]
    public void The_fit_saves_the_true_tensors_in_the_bvec_frame(string fit)
    {
        Volume saved = bench.Run(TestScans.WriteDwi(bench.Folder["scan"]), fit, "save").Map("diffusivity");
        foreach ((int x, int y, int z) in TestScans.Voxels(Grid.Shape))
        {
            Matrix3 truth = TestScans.Inside(x, y, z)
                ? Grid.BvecFrame.Transposed * TestScans.Tensor(x, y, z) * Grid.BvecFrame
                : default;
            Assert.All(Enumerable.Range(0, 6), k =>
                Assert.Equal(TestScans.Component(truth, k), saved[x, y, z, k], 1e-8)
            );
        }
    }

    [Fact]
    public void A_voxel_that_cannot_be_fitted_leaves_the_mask_and_is_counted()
    {
        string scan = TestScans.WriteDwi(bench.Folder["scan"], corrupt: (x, y, z, volume, s) =>
            (x, y, z, volume) == (9, 8, 6, 3) ? double.NaN : s
        );
        Results results = bench.Run(scan, "maps names=fa");

        Assert.Equal(0, results.Read("*_mask.nii.gz")[9, 8, 6]);
        Assert.Equal("1", results.Table[0]["unfitted_voxels"]);
        int inside = TestScans.Voxels(Grid.Shape).Count(v => TestScans.Inside(v.X, v.Y, v.Z));
        Assert.Equal(inside - 1, int.Parse(results.Table[0]["voxels"], CultureInfo.InvariantCulture));
    }

    [Fact]
    public void Vectors_are_written_in_the_bvec_frame_and_colours_in_world_axes()
    {
        Results results = RunOnTensors((_, _, _) => Needle, "maps names=v1,rgb,fa");
        Vec3 At(string map) =>
            new(results.Map(map)[1, 2, 3, 0], results.Map(map)[1, 2, 3, 1], results.Map(map)[1, 2, 3, 2]);

        Assert.Equal(1, Math.Abs((Grid.BvecFrame * At("v1")).X), 1e-6);
        Assert.InRange((At("rgb") - new Vec3(results.Map("fa")[1, 2, 3], 0, 0)).Length, 0, 1e-6);
    }

    [Fact]
    public void Smoothing_mixes_in_no_background_and_does_not_swell_tensors()
    {
        Matrix3 across = Matrix3.Diagonal(3e-4, 1.7e-3, 3e-4);
        Results results = RunOnTensors(
            (x, y, z) =>
                !TestScans.Inside(x, y, z) ? null
                : x < 9 ? Needle
                : across,
            "smooth fwhm=10",
            "maps names=det,fa"
        );
        Volume det = results.Map("det");

        Assert.All(TestScans.Voxels(Grid.Shape), v =>
            Assert.Equal(TestScans.Inside(v.X, v.Y, v.Z) ? 1 : 0, det[v.X, v.Y, v.Z] / Needle.Determinant, 1e-5)
        );
        Assert.InRange(results.Map("fa")[9, 8, 6], 0.3, 0.6);
    }

    [Fact]
    public void Tensor_edges_show_a_rotation_that_fa_edges_miss()
    {
        Results results = RunOnTensors(
            (x, _, _) => x < 9 ? Needle : Matrix3.Diagonal(3e-4, 1.7e-3, 3e-4),
            "edges desc=whole",
            "edges of=fa desc=fa"
        );

        Assert.Equal(
            Math.Sqrt(2) * Math.Log(17.0 / 3) / (2 * Grid.Spacing.X),
            results.Read("*desc-whole*.nii.gz")[9, 8, 6],
            1e-5
        );
        Assert.Equal(0, results.Read("*desc-fa*.nii.gz")[9, 8, 6], 1e-5);
    }

    [Fact]
    public void From_goes_back_to_a_named_field_and_the_sidecar_says_so()
    {
        string scan = TestScans.WriteDwi(bench.Folder["scan"]);
        Results branched = bench.Run(scan, "fit as=raw", "smooth", "maps names=md", "maps names=fa from=raw");

        Assert.Equal(bench.Run(scan, "maps names=fa").Map("fa")[6].All.ToArray(), branched.Map("fa")[6].All.ToArray());
        Assert.Contains("smooth", branched.Sidecar("md")["Steps"]!.ToJsonString(), StringComparison.Ordinal);
        Assert.DoesNotContain("smooth", branched.Sidecar("fa")["Steps"]!.ToJsonString(), StringComparison.Ordinal);
    }

    private Results RunOnTensors(Func<int, int, int, Matrix3?> tensors, params string[] steps) =>
        bench
            .Run(
                bench.Request(TestScans.WriteTensors(bench.Folder["tensor.nii.gz"], Grid, tensors), steps) with
                {
                    TensorFormat = "fsl",
                }
            )
            .Succeeded();
}
