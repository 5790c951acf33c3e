using System.IO.Compression;
using System.Text.Json.Nodes;
using DtiCluster.Contracts;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Preprocessing;

public sealed class CorrectionTests : IDisposable
{
    private static readonly RawScan Noisy = new() { Noise = 20 };

    private readonly Bench bench = new();

    [Fact]
    public void Denoising_brings_the_tensors_nearer_to_the_truth_and_maps_the_noise()
    {
        string scan = Noisy.Write(bench.Folder["scan"]);

        Results denoised = bench.Run(bench.Request(scan, "denoise", "save") with { NoReport = false }).Succeeded();

        Assert.InRange(RawScan.TensorError(denoised), 0, 0.9 * RawScan.TensorError(bench.Run(scan, "save")));
        Assert.Equal(20, denoised.Map("noise")[9, 8, 6], 2.0);
        Assert.Empty(denoised.Warnings);
    }

    [Theory]
    [InlineData("denoise")]
    [InlineData("denoise window=8")]
    [InlineData("degibbs slice-axis=k")]
    [InlineData("degibbs slice-axis=i")]
    public void Tiling_and_worker_group_change_no_bit_of_a_noisy_scan(string step)
    {
        string scan = Noisy.Write(bench.Folder["scan"]);
        Results Run(int slices, int members) =>
            bench.Run(bench.Request(scan, step, "save-dwi") with { TileSlices = slices }, members).Succeeded();

        Results whole = Run(100, 1);

        whole.AssertSameBytes(Run(1, 7));
        Assert.NotEqual(RawScan.Samples(scan), RawScan.Samples(whole.Find(RawScan.Saved)));
    }

    [Fact]
    public void A_blank_volume_stays_blank_and_does_not_hide_the_noise()
    {
        string scan = (Noisy with { Corrupt = (volume, signal) => volume == 5 ? double.NaN : signal }).Write(
            bench.Folder["scan"]
        );

        Results results = bench.Run(scan, "denoise", "degibbs", "save-dwi");

        Assert.Equal(20, results.Map("noise")[9, 8, 6], 2.0);
        Assert.Equal(TestScans.Grid.Shape.Voxels, RawScan.Samples(results.Find(RawScan.Saved)).Count(float.IsNaN));
    }

    [Fact]
    public void Six_directions_are_too_few_to_denoise() =>
        AssertLeftAlone(Noisy with { Volumes = [0, 1, 4, 8, 12, 15, 19] }, "denoise", "7 volumes are too few");

    [Fact]
    public void Ringing_is_not_removed_from_narrow_slices() =>
        AssertLeftAlone(
            Noisy with
            {
                Grid = TestScans.Grid with { Shape = new(19, 17, 5) },
            },
            "degibbs slice-axis=j",
            "narrower than 9"
        );

    [Fact]
    public void Slices_with_an_ambiguous_axis_are_not_unrung() =>
        AssertLeftAlone(Noisy with { Sidecar = """{"PhaseEncodingDirection": "k-"}""" }, "degibbs", "Give slice-axis");

    [Fact]
    public void The_slices_axis_comes_from_the_sidecar_then_the_header_then_the_voxels()
    {
        var grid = TestScans.Grid with { ToWorld = new(Matrix3.Diagonal(2, 4, 2), default) };
        string scan = (Noisy with { Grid = grid }).Write(bench.Folder["scan"]);
        string Axis(string image) => bench.Run(image, "degibbs").Table[0]["slice_axis"];
        Assert.Equal("j", Axis(scan));

        using var bytes = new MemoryStream();
        using (var gzip = new GZipStream(File.OpenRead(scan), CompressionMode.Decompress))
            gzip.CopyTo(bytes);
        bytes.GetBuffer()[39] = 1 << 4;
        File.WriteAllBytes(scan[..^3], bytes.ToArray());
        Assert.Equal("i", Axis(scan[..^3]));

        bench.Folder.Write("scan_dwi.json", """{"SliceEncodingDirection": "k-"}""");
        Assert.Equal("k", Axis(scan[..^3]));
    }

    [Fact]
    public void Interpolated_noise_and_a_wrong_order_are_noticed()
    {
        string scan = Noisy.Write(bench.Folder["scan"]);
        Assert.Contains("Put denoise first", bench.Run(scan, "degibbs", "denoise").Warnings, StringComparison.Ordinal);

        var raw = Image.Open(bench.Storage, scan).ReadAll();
        TestScans.WriteImage(scan, TestScans.Grid, raw.Channels, (x, y, z, volume) =>
            Enumerable.Range(0, 4).Average(dx => raw[(x + dx) % raw.Shape.Width, y, z, volume])
        );
        Assert.Contains("interpolated", bench.Run(scan, "denoise").Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void A_saved_folder_gives_the_same_tensors_and_keeps_the_inherited_keys()
    {
        // With these axes, that space and no dataset around it, the table would pass for QSIPrep's.
        var lps = TestScans.Grid with { ToWorld = new(Matrix3.Diagonal(-2, -2, 2), default) };
        string scan = (Noisy with { Grid = lps, Sidecar = """{"EchoTime": 0.08}""" }).Write(
            bench.Folder["raw/sub-1/dwi/sub-1_space-ACPC"]
        );
        bench.Folder.Write("raw/dwi.json", """{"EchoTime": 0.1, "PhaseEncodingDirection": "j-"}""");

        Results first = bench.Run(scan, "denoise", "save-dwi", "save");
        Results second = bench.Run(first.Find(RawScan.Saved), "save");

        Assert.Equal(RawScan.Samples(first.Map("diffusivity")), RawScan.Samples(second.Map("diffusivity")), (a, b) =>
            Math.Abs(a - b) < 1e-8
        );
        JsonNode sidecar = JsonNode.Parse(File.ReadAllText(first.Find("*_desc-preproc_dwi.json")))!;
        Assert.Equal((0.08, "j-"), ((double)sidecar["EchoTime"]!, (string)sidecar["PhaseEncodingDirection"]!));
    }

    [SkippableFact]
    public void MRtrix3_reads_the_saved_table_in_world_axes()
    {
        Results saved = bench.Run(Noisy.Write(bench.Folder["scan"]), "save-dwi");

        string table = Mrtrix.Run(
            "mrinfo",
            saved.Find(RawScan.Saved),
            "-fslgrad",
            saved.Find("*.bvec"),
            saved.Find("*.bval"),
            "-dwgrad"
        );

        Assert.Equal(
            TestScans.Gradients.SelectMany(g => new[] { g.Direction.X, g.Direction.Y, g.Direction.Z, g.B }),
            table.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries).Select(double.Parse),
            (a, b) => Math.Abs(a - b) < 1e-3
        );
    }

    [Fact]
    public void Repeated_preprocessing_gives_a_warning()
    {
        const string Done = "has already been preprocessed";
        string ours = bench.Run(Noisy.Write(bench.Folder["scan"]), "denoise", "save-dwi").Find(RawScan.Saved);
        string again = bench.Run(ours, "save-dwi").Find(RawScan.Saved);
        string qsiprep = Noisy.Write(bench.Folder["sub-1_space-ACPC_desc-preproc"]);
        Noisy.Write(bench.Folder["hcp/x"]);
        foreach ((string from, string to) in new[] { ("nii.gz", "data.nii.gz"), ("bval", "bvals"), ("bvec", "bvecs") })
            File.Move(bench.Folder[$"hcp/x_dwi.{from}"], bench.Folder[$"hcp/{to}"]);

        Assert.All([ours, again, qsiprep, "hcp"], input =>
            Assert.Contains(Done, bench.Run(input, "denoise").Warnings, StringComparison.Ordinal)
        );
        Assert.DoesNotContain(Done, bench.Run(ours, "degibbs").Warnings, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("{")]
    [InlineData("[1]")]
    [InlineData("""{"A": "\ud800"}""")]
    public void A_broken_sidecar_is_ignored_and_its_repair_recomputes_the_scan(string text)
    {
        JobRequest request = bench.Request((Noisy with { Sidecar = text }).Write(bench.Folder["scan"]), "save-dwi");
        Assert.Contains("scan_dwi.json is not used", bench.Run(request).Succeeded().Warnings, StringComparison.Ordinal);

        bench.Folder.Write("scan_dwi.json", """{"EchoTime": 0.08}""");

        Assert.Equal("D", bench.Run(request).Statuses);
    }

    [Theory]
    [InlineData("fit exclude=3,9-10")]
    [InlineData("fit method=robust")]
    public void Corrupted_volumes_can_be_excluded_or_downweighted(string fit)
    {
        string scan = new RawScan { Corrupt = (volume, signal) => volume is 3 or 10 ? 0.4 * signal : signal }.Write(
            bench.Folder["scan"]
        );

        Assert.InRange(RawScan.TensorError(bench.Run(scan, "save")), 0.1, 1);
        Assert.InRange(RawScan.TensorError(bench.Run(scan, fit, "save")), 0, 0.01);
    }

    [Theory]
    [InlineData("21", "its volumes are 0 to 20")]
    [InlineData("0", "without those in exclude=")]
    public void An_impossible_exclusion_fails_the_scan(string volumes, string cause) =>
        Assert.Contains(
            cause,
            bench.Run(bench.Request(Noisy.Write(bench.Folder["scan"]), $"fit exclude={volumes}")).Outcomes[0].Error,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("-1")]
    [InlineData("5-3")]
    [InlineData("1,,2")]
    [InlineData("0-2000000000")]
    public void A_malformed_list_of_volumes_is_refused(string volumes) =>
        Assert.Throws<InputException>(() => bench.Request("scan", $"fit exclude={volumes}"));

    [Fact]
    public void With_few_volumes_the_robust_fit_is_the_usual_one_and_says_so()
    {
        string scan = (Noisy with { Volumes = [0, 1, 2, 4, 6, 8, 10, 12, 15, 17, 19] }).Write(bench.Folder["scan"]);

        Results robust = bench.Run(scan, "fit method=robust", "save");

        Assert.Contains("too few to identify outliers", robust.Warnings, StringComparison.Ordinal);
        Assert.Equal(
            RawScan.Samples(bench.Run(scan, "save").Map("diffusivity")),
            RawScan.Samples(robust.Map("diffusivity"))
        );
    }

    public void Dispose() => bench.Dispose();

    private void AssertLeftAlone(RawScan raw, string step, string cause)
    {
        string scan = raw.Write(bench.Folder["scan"]);
        Results results = bench.Run(scan, step, "save-dwi");
        Assert.Contains(cause, results.Warnings, StringComparison.Ordinal);
        Assert.Equal(RawScan.Samples(scan), RawScan.Samples(results.Find(RawScan.Saved)));
    }
}
