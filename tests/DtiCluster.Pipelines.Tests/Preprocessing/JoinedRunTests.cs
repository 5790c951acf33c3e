using System.Globalization;
using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Preprocessing;

public sealed class JoinedRunTests : IDisposable
{
    // Two runs, neither of which has enough directions for a tensor.
    private static readonly RawScan First = new()
    {
        Volumes = [0, 1, 4, 8, 11],
        Sidecar = """{"PhaseEncodingDirection": "j", "EchoTime": 0.08}""",
    };
    private static readonly RawScan Second = First with
    {
        Volumes = [12, 0, 15, 17, 19],
        Corrupt = (_, signal) => 1.25 * signal,
    };

    private readonly Bench bench = new();

    [Fact]
    public void Runs_become_one_scan_at_the_first_ones_intensity()
    {
        Write("run-2", First);
        Write("run-10", Second);

        Results joined = bench.Run(Request()).Succeeded();

        Dictionary<string, string> row = Assert.Single(joined.Table);
        Assert.Equal(("sub-1_ses-a", "1 0.8"), (row["source"], row["run_gains"]));
        Assert.InRange(RawScan.TensorError(joined), 0, 1e-4);
        Assert.Equal("0 1000 1000 1000 1000 1000 0 1000 1000 1000\n", File.ReadAllText(joined.Find("*.bval")));
        Assert.Contains("not been realigned", joined.Warnings, StringComparison.Ordinal);
        joined.AssertSameBytes(bench.Run(Request() with { TileSlices = 2 }, members: 3));
    }

    [Fact]
    public void A_changed_or_added_run_redoes_the_scan()
    {
        Write("run-1", First);
        Write("run-2", Second);
        JobRequest request = Request();
        Assert.Equal("DS", bench.Run(request).Statuses + bench.Run(request).Statuses);

        Write("run-2", Second with { Noise = 1 });
        Assert.Equal("D", bench.Run(request).Statuses);

        Write("run-3", Second);
        Assert.Equal("3", bench.Run(request).Table[0]["runs"]);
    }

    [Theory]
    [InlineData("run-2", """{"PhaseEncodingDirection": "j-"}""", 0, "different directions")]
    [InlineData("dir-PA", null, 0, "different directions")]
    [InlineData("run-2", """{"EchoTime": 0.1}""", 0, "echo times")]
    [InlineData("run-2", """{"MultipartID": "other"}""", 0, "MultipartID")]
    [InlineData("run-2", null, 1, "grids differ")]
    public void Incompatible_runs_are_not_joined(string name, string? sidecar, double shift, string cause)
    {
        var moved = TestScans.Grid.ToWorld with { Offset = TestScans.Grid.ToWorld.Offset + new Vec3(shift, 0, 0) };
        Write("run-1", new() { Sidecar = First.Sidecar });
        Write(name, new() { Sidecar = sidecar, Grid = TestScans.Grid with { ToWorld = moved } });

        Results results = bench.Run(Request()).Succeeded();

        Assert.Equal(2, results.Table.Length);
        Assert.Contains(results.Remarks, remark => remark.Contains(cause, StringComparison.Ordinal));
    }

    [Fact]
    public void Groups_keep_names_of_their_own_and_a_broken_run_fails_alone()
    {
        foreach (int run in (int[])[1, 2, 3, 4, 5])
            Write($"run-{run}", new() { Sidecar = $$"""{"EchoTime": {{(run < 3 ? 1 : 2)}}}""" });
        File.WriteAllText(bench.Folder["raw/sub-1/ses-a/dwi/sub-1_ses-a_run-5_dwi.bval"], "0 1000");

        Assert.Equal(
            ["sub-1_ses-a_run-1 done", "sub-1_ses-a_run-3 done", "sub-1_ses-a_run-5 failed"],
            bench.Run(Request()).Table.Select(row => $"{row["source"]} {row["status"]}")
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Dropouts_in_a_b0_do_not_change_the_gain(int unweighted)
    {
        Write("run-1", First);
        Write(
            "run-2",
            Second with
            {
                Volumes = [.. new int[unweighted], 12, 15, 17, 19],
                Gain = (index, z) => index == 0 && z % 2 == 1 ? 0.3 : 1,
            }
        );

        Assert.Equal(0.8, GainOfSecondRun(bench.Run(Request())), 0.015);
    }

    [Fact]
    public void An_excluded_b0_does_not_change_the_gain()
    {
        Write("run-1", First);
        Write("run-2", Second with { Volumes = [0, 0, 12, 15, 17, 19], Gain = (index, _) => index == 0 ? 1.4 : 1 });

        Results excluded = bench.Run(bench.Request("raw", "fit exclude=5", "save") with { JoinRuns = true });

        Assert.Equal(0.8, GainOfSecondRun(excluded), 1e-4);
        Assert.InRange(RawScan.TensorError(excluded), 0, 1e-4);
        Assert.Contains("differ in intensity", bench.Run(Request()).Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void A_shared_shell_overrules_a_single_corrupted_b0()
    {
        Write("run-1", new());
        Write("run-2", new() { Gain = (index, _) => index == 0 ? 0.7 : 1.25 });

        Results results = bench.Run(Request());

        Assert.Equal(0.8, GainOfSecondRun(results), 1e-4);
        Assert.Contains("may be corrupted", results.Warnings, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("acq-b0", 3, "")]
    [InlineData("acq-b0", 3, "bvec")]
    [InlineData("run-2", 1, "bval bvec")]
    public void A_series_of_b0s_is_joined_to_its_weighted_series(string name, int volumes, string missing)
    {
        Write("run-1", new() { Volumes = [.. Enumerable.Range(1, 20)] });
        Write(name, new() { Volumes = new int[volumes] });
        foreach (string extension in missing.Split(' '))
            File.Delete(bench.Folder[$"raw/sub-1/ses-a/dwi/sub-1_ses-a_{name}_dwi.{extension}"]);

        Results results = bench.Run(Request()).Succeeded();

        Assert.Equal("2", Assert.Single(results.Table)["runs"]);
        Assert.InRange(RawScan.TensorError(results), 0, 1e-4);
        Assert.DoesNotContain(results.Remarks, remark => remark.Contains("left out", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("acq-b0PA", null)]
    [InlineData("acq-reversed", null)]
    [InlineData("run-2", """{"PhaseEncodingDirection": "j-"}""")]
    public void A_reversed_b0_is_not_joined(string name, string? sidecar)
    {
        Write("run-1", new() { Sidecar = First.Sidecar });
        Write(name, new() { Volumes = [0, 0], Sidecar = sidecar });

        Results results = bench.Run(Request()).Succeeded();

        Assert.Equal("sub-1_ses-a_run-1", Assert.Single(results.Table)["source"]);
        Assert.Contains(results.Remarks, remark => remark.Contains("left out", StringComparison.Ordinal));
    }

    [Fact]
    public void A_sidecar_that_was_not_fetched_keeps_runs_apart()
    {
        Write("run-1", new() { Sidecar = First.Sidecar });
        Write("run-2", new());
        File.CreateSymbolicLink(bench.Folder["raw/sub-1/ses-a/dwi/sub-1_ses-a_run-2_dwi.json"], "annex/absent");

        Results results = bench.Run(Request()).Succeeded();

        Assert.Equal(2, results.Table.Length);
        Assert.Contains(results.Remarks, remark => remark.Contains("datalad get", StringComparison.Ordinal));
    }

    [Fact]
    public void The_noisier_run_is_denoised_as_if_it_were_alone()
    {
        var noisy = new RawScan { Noise = 30, Seed = 2 };
        Write("run-1", new() { Noise = 10 });
        Write("run-2", noisy);
        JobRequest request = bench.Request("raw", "denoise", "save-dwi") with { JoinRuns = true };

        Results joined = bench.Run(request).Succeeded();

        float[] alone = RawScan.Samples(
            bench.Run(noisy.Write(bench.Folder["alone"]), "denoise", "save-dwi").Find(RawScan.Saved)
        );
        Assert.Equal(alone, RawScan.Samples(joined.Find(RawScan.Saved))[alone.Length..], (a, b) => Math.Abs(a - b) < 3);
        Assert.Equal(Math.Sqrt((10 * 10 + 30 * 30) / 2.0), joined.Map("noise")[9, 8, 6], 2.0);
        joined.AssertSameBytes(
            bench.Run(bench.Request("raw", "denoise", "save-dwi") with { JoinRuns = true, TileSlices = 2 }, members: 3)
        );
    }

    [Theory]
    [InlineData(10, false)]
    [InlineData(40, true)]
    public void A_short_run_that_keeps_its_noise_is_named(double noise, bool warns)
    {
        Write("run-1", new() { Noise = 10 });
        Write(
            "run-2",
            new()
            {
                Volumes = [0, 1, 4, 8, 11],
                Noise = noise,
                Seed = 2,
            }
        );

        Results results = bench.Run(bench.Request("raw", "denoise") with { JoinRuns = true }).Succeeded();

        Assert.Equal(warns, results.Warnings.Contains("little noise from sub-1_ses-a_run-2", StringComparison.Ordinal));
    }

    public void Dispose() => bench.Dispose();

    private static double GainOfSecondRun(Results results) =>
        double.Parse(results.Succeeded().Table[0]["run_gains"].Split(' ')[1], CultureInfo.InvariantCulture);

    private JobRequest Request() => bench.Request("raw", "save-dwi", "save") with { JoinRuns = true };

    private void Write(string name, RawScan run) => run.Write(bench.Folder[$"raw/sub-1/ses-a/dwi/sub-1_ses-a_{name}"]);
}
