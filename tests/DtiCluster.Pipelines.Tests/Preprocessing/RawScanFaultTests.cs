using System.Globalization;
using System.Text.Json.Nodes;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Preprocessing;

/// <summary>Faults of raw scans that must be either corrected or reported.</summary>
public sealed class RawScanFaultTests : IDisposable
{
    private readonly Bench bench = new();

    [Theory]
    [InlineData(1, 0, false)]
    [InlineData(0.5, 0, false)]
    [InlineData(0.5, 0.5, true)]
    public void A_redundant_volume_does_not_switch_denoising_off(double first, double second, bool rounded)
    {
        string scan = new RawScan { Volumes = [0, .. Enumerable.Range(0, 21), 0], Noise = 20 }.Write(
            bench.Folder["scan"]
        );
        Volume raw = Image.Open(bench.Storage, scan).ReadAll();
        TestScans.WriteImage(scan, TestScans.Grid, raw.Channels, (x, y, z, volume) =>
        {
            double value = volume == 22 ? first * raw[x, y, z, 0] + second * raw[x, y, z, 1] : raw[x, y, z, volume];
            return rounded ? Math.Round(value) : value;
        });

        Results results = bench.Run(scan, "denoise", "save-dwi");

        Volume saved = results.Read(RawScan.Saved);
        Assert.Equal(20, results.Map("noise")[9, 8, 6], 2.0);
        Assert.Equal(first * saved[9, 8, 6, 0] + second * saved[9, 8, 6, 1], saved[9, 8, 6, 22], 1.0);
        Assert.Contains("volume 22 (from 0) is a copy", results.Warnings, StringComparison.Ordinal);
    }

    [SkippableTheory]
    [InlineData("1,2,3,4")]
    [InlineData("-3,1,-2,4")]
    public void The_encoding_directions_of_a_mif_header_follow_its_strides(string strides)
    {
        string scan = new RawScan
        {
            Sidecar = """{"SliceEncodingDirection": "i", "PhaseEncodingDirection": "k-", "TotalReadoutTime": 0.05}""",
        }.Write(bench.Folder["scan"]);
        string mif = bench.Folder["header.mif"];
        Mrtrix.Run(
            "mrconvert",
            scan,
            mif,
            "-strides",
            strides,
            "-json_import",
            bench.Folder["scan_dwi.json"],
            "-fslgrad",
            bench.Folder["scan_dwi.bvec"],
            bench.Folder["scan_dwi.bval"]
        );

        Results results = bench.Run(mif, "degibbs", "save-dwi");

        // Whatever the storage order, both directions must be the same in the world as those of the original.
        JsonNode sidecar = JsonNode.Parse(File.ReadAllText(results.Find("*_desc-preproc_dwi.json")))!;
        Matrix3 saved = Image.Open(bench.Storage, results.Find(RawScan.Saved)).Grid.ToWorld.Linear;
        string phase = (string)sidecar["PhaseEncodingDirection"]!;
        Matrix3 original = TestScans.Grid.ToWorld.Linear;
        Assert.Equal(-1, (phase.Length == 1 ? 1 : -1) * saved.Column(phase[0] - 'i').Unit.Dot(original.Z.Unit), 1e-4);
        Assert.Equal(
            1,
            Math.Abs(saved.Column(results.Table[0]["slice_axis"][0] - 'i').Unit.Dot(original.X.Unit)),
            1e-4
        );
        Assert.Equal(0.05, (double)sidecar["TotalReadoutTime"]!, 1e-6);
    }

    [Theory]
    [InlineData(-0.1, 1, "falls by 10%")]
    [InlineData(0.06, 1, "rises by 6%")]
    [InlineData(-0.1, 0.6, "falls by 10%")]
    [InlineData(-0.01, 1, null)]
    [InlineData(0, 0.6, null)]
    public void Drift_is_reported_and_a_corrupted_b0_is_not_mistaken_for_it(
        double change,
        double lastGain,
        string? expected
    )
    {
        int[] volumes = [.. Enumerable.Range(1, 20).Chunk(5).SelectMany(chunk => chunk.Prepend(0)), 0];
        var scan = new RawScan
        {
            Volumes = volumes,
            Noise = 5,
            Gain = (index, _) => (1 + change * index / 24) * (index == 24 ? lastGain : 1),
        };

        string warnings = bench.Run(scan.Write(bench.Folder["scan"]), "save").Warnings;

        Assert.Equal(expected is not null, warnings.Contains(expected ?? "drifts", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("scan", "Put the step motion before the fit")]
    [InlineData("sub-1_desc-preproc", "remains after correction for head motion")]
    public void The_advice_about_a_dropout_depends_on_what_has_run(string name, string advice)
    {
        var scan = new RawScan { Gain = (index, z) => (index, z) == (4, 6) ? 0.4 : 1 };

        Assert.Contains(advice, bench.Run(scan.Write(bench.Folder[name]), "save").Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void Noise_scans_that_are_listed_as_b0_are_left_out()
    {
        var scan = new RawScan
        {
            Volumes = [.. Enumerable.Range(0, 21), 0, 0],
            Noise = 1,
            Gain = (index, _) => index > 20 ? 0 : 1,
        };

        Results results = bench.Run(scan.Write(bench.Folder["scan"]), "save");

        Assert.InRange(RawScan.TensorError(results), 0, 0.01);
        Assert.Contains(
            "volume 21, 22 (from 0) contains only NaN, 0 or noise",
            results.Warnings,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(-0.1, 0)]
    [InlineData(-0.04, -0.08)]
    public void Drift_is_corrected(double linear, double quadratic)
    {
        int[] volumes = [.. Enumerable.Range(1, 20).Chunk(5).SelectMany(chunk => chunk.Prepend(0)), 0];
        string scan = new RawScan
        {
            Volumes = volumes,
            Gain = (index, _) => 1 + linear * index / 24 + quadratic * Math.Pow(index / 24.0, 2),
        }.Write(bench.Folder["scan"]);

        Results results = bench.Run(scan, "drift", "save");

        Assert.InRange(RawScan.TensorError(bench.Run(scan, "save")), 0.01, 1);
        Assert.InRange(RawScan.TensorError(results), 0, 1e-4);
        Assert.Equal(
            100 * (linear + quadratic),
            double.Parse(results.Table[0]["drift_percent"], CultureInfo.InvariantCulture),
            0.01
        );
        Assert.Empty(results.Warnings);
    }

    [Fact]
    public void A_scan_whose_b0_volumes_are_not_interleaved_is_not_corrected_for_drift()
    {
        string scan = new RawScan
        {
            Volumes = [0, 0, .. Enumerable.Range(0, 21)],
            Gain = (index, _) => 1 - 0.01 * index,
        }.Write(bench.Folder["scan"]);

        Assert.Equal(RawScan.Samples(scan), RawScan.Samples(bench.Run(scan, "drift", "save-dwi").Find(RawScan.Saved)));
    }

    public void Dispose() => bench.Dispose();
}
