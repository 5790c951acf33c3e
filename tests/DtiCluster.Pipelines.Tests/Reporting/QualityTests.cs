using DtiCluster.Formats.Images;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Reporting;

public sealed class QualityTests : IDisposable
{
    private readonly Bench bench = new();

    [Fact]
    public void Corrupted_scans_are_flagged_among_clean_ones()
    {
        var phantom = new DiffusionPhantom(new Shape(40, 48, 36)) { Volumes = 16 };
        var files = new PhantomFiles(bench.Storage);
        string Stem(int subject) => bench.Folder[$"in/sub-0{subject}/dwi/sub-0{subject}"];
        void Dim(int subject, float factor, params int[] volumes)
        {
            Volume signal = Image.Open(bench.Storage, $"{Stem(subject)}_dwi.nii.gz").ReadAll();
            foreach (int volume in volumes)
                signal[18][volume].ToArray().Select(sample => factor * sample).ToArray().CopyTo(signal[18][volume]);
            files.WriteImage($"{Stem(subject)}_dwi.nii.gz", phantom.Grid, signal);
        }

        files.WriteCohort(bench.Folder["in"], phantom, subjects: 9, withMasks: true);
        Dim(1, 0.5f, 7);
        Dim(2, 0.5f, 0);
        Dim(3, 0, [.. Enumerable.Range(0, phantom.Volumes)]);
        string[] bvec = File.ReadAllLines($"{Stem(4)}_dwi.bvec");
        File.WriteAllLines(
            $"{Stem(4)}_dwi.bvec",
            [bvec[0], string.Join(' ', bvec[1].Split(' ').Select(y => $"-{y}".Replace("--", ""))), bvec[2]]
        );
        files.WriteScan(Stem(5), phantom with { Noise = 4 * phantom.Noise });

        Dictionary<string, string>[] rows = bench.Run("in", "fit").Table;

        Assert.Equal(["1", "1", "16"], rows[..3].Select(row => row["dropout_slices"]));
        Assert.All(rows[..3], row => Assert.Contains("dropout_slices", row["flags"]));
        Assert.Contains("slice 18 of volume 7", rows[0]["warnings"]);
        Assert.Equal(("gradient_check", "flip y"), (rows[3]["flags"], rows[3]["gradient_check"]));
        Assert.Contains("snr,fit_residual", rows[4]["flags"]);
        Assert.All(rows[5..], row => Assert.Equal("", row["flags"] + row["warnings"]));
    }

    [Theory]
    [InlineData(
        "30 31 29 30 12",
        "The measure 'SNR' is 12.0, which is far below the cohort's median of 30.0. Noise inflates FA and scatters the directions."
    )]
    [InlineData("4", "The measure 'SNR' is 4.0, which is below 5.0. Noise inflates FA and scatters the directions.")]
    [InlineData("30 31 29 12", null)] // Too few to tell.
    [InlineData("30 30 30 30 29", null)] // Infinitely many deviations, but a trifle.
    [InlineData("20 30 40 50 12", null)] // Within the cohort's spread.
    [InlineData("30 31 29 30 90", null)] // No fault.
    [InlineData("30 31 29 30 30 n/a", null)]
    public void An_outlier_lies_far_from_the_others_on_the_bad_side(string values, string? reason)
    {
        ScanRow[] rows = Quality.Flag([
            .. values
                .Split(' ')
                .Select(snr => new ScanRow("", new Dictionary<string, string>(), null, new() { ["snr"] = snr }, [])),
        ]);

        Assert.Equal(reason, rows[^1].Flags.SingleOrDefault()?.Reason);
        Assert.All(rows[..^1], row => Assert.Empty(row.Flags));
    }

    [Theory]
    [InlineData("50000", "snr")]
    [InlineData("200000", null)]
    public void Finer_voxels_excuse_more_noise(string voxels, string? flag)
    {
        static ScanRow Row(string voxels, string snr) =>
            new(
                "",
                new Dictionary<string, string>(),
                null,
                new()
                {
                    ["mask_ml"] = "1400",
                    ["voxels"] = voxels,
                    ["snr"] = snr,
                },
                []
            );

        ScanRow[] rows = Quality.Flag([Row(voxels, "12"), .. Enumerable.Repeat(Row("52000", "30"), 5)]);

        Assert.Equal(flag, rows[0].Flags.SingleOrDefault()?.Column);
    }

    [Fact]
    public void A_lone_scan_with_half_its_volumes_shifted_is_noticed()
    {
        var phantom = new DiffusionPhantom(new Shape(40, 48, 36)) { Volumes = 21 };
        var files = new PhantomFiles(bench.Storage);
        files.WriteScan(bench.Folder["x"], phantom);
        Assert.Empty(bench.Run("x_dwi.nii.gz", "maps").Succeeded().Warnings);

        Volume signal = Image.Open(bench.Storage, bench.Folder["x_dwi.nii.gz"]).ReadAll();
        for (int z = 0; z < signal.Shape.Depth; z++)
        {
            for (int volume = 11; volume < phantom.Volumes; volume++)
                signal[z][volume][(2 * signal.Shape.Width)..].CopyTo(signal[z][volume]);
        }

        files.WriteImage(bench.Folder["x_dwi.nii.gz"], phantom.Grid, signal);
        Assert.Contains("are misaligned", bench.Run("x_dwi.nii.gz", "maps").Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void Structure_tensors_are_not_given_a_diffusivity()
    {
        var row = new ScanRow("", new Dictionary<string, string>(), null, new() { ["md_mean"] = "3" }, []);

        Assert.Equal("MD", Assert.Single(Quality.MeasuresOf([row])).Label);
        Assert.Equal(
            "Texture",
            Assert.Single(Quality.MeasuresOf([row with { Files = ["x_model-structure_param-md_dwimap.nii.gz"] }])).Label
        );
    }

    public void Dispose() => bench.Dispose();
}
