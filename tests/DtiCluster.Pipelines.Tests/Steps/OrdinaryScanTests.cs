using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Steps;

/// <summary>Scans as scanners and other tools leave them, with the values that are right for each.</summary>
public sealed class OrdinaryScanTests : IDisposable
{
    private const string Image = "x_dwi.nii.gz";

    /// <summary>A cord along z.</summary>
    private static readonly Matrix3 Cord = Matrix3.Diagonal(2e-4, 2e-4, 2e-3);

    private readonly Bench bench = new();

    public void Dispose() => bench.Dispose();

    [Fact]
    public void Max_b_keeps_a_whole_uneven_shell_and_leaves_out_the_next()
    {
        // Only all six directions of the lower shell determine a tensor. The upper one is corrupted.
        Write([0, 1490, 1495, 1500, 1505, 1508, 1510, .. Enumerable.Repeat(3000.0, 10)], (volume, _, signal) =>
            volume > 6 ? 3 * signal : signal
        );

        AssertCord(bench.Run(Image, "fit max-b=1500", "maps names=md"));
    }

    [Fact]
    public void One_uneven_shell_without_an_unweighted_volume_is_refused()
    {
        Write([.. Enumerable.Range(0, 21).Select(volume => 1490.0 + volume)]);

        Assert.Contains("shell", bench.Run(bench.Request(Image, "maps")).Outcomes[0].Error, StringComparison.Ordinal);
    }

    [Fact]
    public void The_threshold_of_b0_covers_a_volume_without_a_direction()
    {
        Write([80, .. Shell(20)], length: volume => volume == 0 ? 0 : 1);

        Results results = bench.Run(Image, "fit b0-threshold=100", "maps names=md");

        Assert.DoesNotContain("trace", results.Warnings, StringComparison.Ordinal);
        AssertCord(results);
    }

    [Fact]
    public void Short_directions_scale_b_unless_that_is_turned_off()
    {
        Write([0, .. Shell(20)], length: _ => 0.5);
        JobRequest request = bench.Request(Image, "maps names=md");

        Results scaled = bench.Run(request).Succeeded();
        Assert.Contains("--bvalue-scaling no", scaled.Warnings, StringComparison.Ordinal);
        Assert.Equal(4 * 0.8e-3, scaled.Map("md")[9, 8, 6], 1e-7);
        AssertCord(bench.Run(request with { NoBvalueScaling = true }));
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(0)]
    public void A_blank_volume_is_left_out_and_named(double blank)
    {
        Write([0, .. Shell(20)], (volume, _, signal) => volume == 7 ? blank : signal);

        Results results = bench.Run(Image, "maps names=md");

        Assert.Contains("volume 7", results.Warnings, StringComparison.Ordinal);
        AssertCord(results);
    }

    [Fact]
    public void A_signal_that_does_not_vary_has_no_anisotropy()
    {
        Write([0, .. Shell(20)], (_, _, _) => 4095);

        Assert.Equal(0, bench.Run(Image, "maps names=fa").Map("fa")[9, 8, 6]);
    }

    [Theory]
    [InlineData(1, "0")]
    [InlineData(0.5, "2")]
    public void A_cord_is_dark_along_its_fibres_and_only_a_lost_slice_is_a_dropout(double kept, string dropouts)
    {
        // Volume 1 is the brightest, so half of it is still above most of the others.
        Write([0, .. Shell(30)], (volume, z, signal) => (volume, z) is (1, 6) or (28, 5) ? kept * signal : signal);

        Assert.Equal(dropouts, bench.Run(Image, "maps names=md").Table[0]["dropout_slices"]);
    }

    [Theory]
    [InlineData(0.9, 0.03, true)]
    [InlineData(255, 7.5, true)]
    [InlineData(17, 0, false)]
    public void A_mask_of_fractions_is_cut_at_a_half_and_one_of_labels_is_not(double inside, double outside, bool said)
    {
        Write([0, .. Shell(20)]);
        TestScans.WriteImage(bench.Folder["x_desc-brain_mask.nii.gz"], TestScans.Grid, 1, (x, y, z, _) =>
            TestScans.Inside(x, y, z) ? (said || x > 5 ? inside : 1) : outside
        );

        Results results = bench.Run(Image, "maps names=md");

        Assert.Equal(
            $"{TestScans.Voxels(TestScans.Grid.Shape).Count(voxel => TestScans.Inside(voxel.X, voxel.Y, voxel.Z))}",
            results.Table[0]["voxels"]
        );
        Assert.Equal(said, results.Warnings.Contains("fraction", StringComparison.Ordinal));
    }

    [Fact]
    public void Eddys_rotated_directions_win()
    {
        TestScans.WriteDwi(bench.Folder["x"]);
        string bvec = bench.Folder["x_dwi.bvec"];
        File.Copy(bvec, bench.Folder["x_dwi.eddy_rotated_bvecs"]);
        File.WriteAllLines(bvec, File.ReadAllLines(bvec).AsEnumerable().Reverse());

        TensorAssert.AreTrue(bench.Run(Image, "save").Map("diffusivity"), TestScans.Grid.BvecFrame);
    }

    [Fact]
    public void Tortoises_tensors_are_diagonal_first_in_voxel_axes_and_square_micrometres_a_second()
    {
        Matrix3 axes = TestScans.Grid.VoxelFrame;
        int[] upperIndex = [0, 3, 5, 1, 2, 4];
        TestScans.WriteImage(bench.Folder["DT.nii.gz"], TestScans.Grid, 6, (x, y, z, component) =>
            TestScans.Inside(x, y, z)
                ? 1e6 * TestScans.Component(axes.Transposed * TestScans.Tensor(x, y, z) * axes, upperIndex[component])
                : 0
        );

        Results results = bench.Run("DT.nii.gz", "save");

        Assert.Contains("tortoise", results.Warnings, StringComparison.OrdinalIgnoreCase);
        TensorAssert.AreTrue(results.Map("diffusivity"), TestScans.Grid.BvecFrame);
    }

    [Fact]
    public void A_tensor_sidecar_is_inherited_and_another_models_image_is_no_scan()
    {
        Directory.CreateDirectory(bench.Folder["set/sub-1/dwi"]);
        foreach (string model in (string[])["tensor", "csd"])
            TestScans.WriteImage(
                bench.Folder[$"set/sub-1/dwi/sub-1_model-{model}_param-diffusivity_dwimap.nii.gz"],
                TestScans.Grid,
                6,
                (x, y, z, component) =>
                    TestScans.Inside(x, y, z) ? TestScans.Component(TestScans.Tensor(x, y, z), component) : 0
            );
        bench.Folder.Write(
            "set/model-tensor_param-diffusivity_dwimap.json",
            """{"OrientationEncoding": {"Reference": "xyz"}, "Units": "mm^2/s"}"""
        );

        Results results = bench.Run("set", "save");

        TensorAssert.AreTrue(results.Map("diffusivity"), TestScans.Grid.BvecFrame);
        Assert.Equal("Diffusion tensor", (string?)results.Sidecar("diffusivity")["Model"]!["Description"]);
    }

    [Fact]
    public void Our_own_results_are_input_with_a_desc_to_choose()
    {
        Results first = bench.Run(TestStudy.Write(bench, 1), "save", "smooth", "save desc=smoothed", "maps names=fa");

        Results second = bench.Run(bench.Request(first.Root, "maps names=fa") with { Desc = "smoothed" }).Succeeded();

        Assert.Equal(first.Map("fa")[9, 8, 6], second.Map("fa")[9, 8, 6], 1e-5);
    }

    private static IEnumerable<double> Shell(int directions) => Enumerable.Repeat(1000.0, directions);

    private static void AssertCord(Results results) =>
        Assert.Equal(0.8e-3, results.Succeeded().Map("md")[9, 8, 6], 1e-7);

    /// <param name="corrupt">Changes a sample, given its volume, its slice and the true signal.</param>
    /// <param name="length">Of each volume's direction in the table. One of length 0 is unweighted.</param>
    private void Write(double[] b, Func<int, int, double, double>? corrupt = null, Func<int, double>? length = null)
    {
        Vec3[] directions =
        [
            .. b.Select(
                (_, i) => new Vec3(Math.Cos(2.4 * i), Math.Sin(2.4 * i), Math.Tan(Math.Asin((i + 0.5) / b.Length))).Unit
            ),
        ];
        Vec3[] bvecs =
        [
            .. directions.Select((g, i) => (length?.Invoke(i) ?? 1) * (TestScans.Grid.BvecFrame.Transposed * g)),
        ];
        bench.Folder.Write("x_dwi.bval", string.Join(' ', b));
        File.WriteAllLines(
            bench.Folder["x_dwi.bvec"],
            Enumerable.Range(0, 3).Select(axis => string.Join(' ', bvecs.Select(g => g[axis])))
        );
        TestScans.WriteMask(bench.Folder["x_desc-brain_mask.nii.gz"]);
        TestScans.WriteImage(bench.Folder[Image], TestScans.Grid, b.Length, (_, _, z, volume) =>
        {
            double signal =
                1000
                * Math.Exp(
                    -b[volume] * directions[volume].Dot(Cord * directions[volume]) * Math.Sign(bvecs[volume].Length)
                );
            return corrupt?.Invoke(volume, z, signal) ?? signal;
        });
    }
}
