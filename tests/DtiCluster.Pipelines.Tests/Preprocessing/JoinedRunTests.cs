using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Preprocessing;

public sealed class JoinedRunTests : IDisposable
{
    // Neither has enough directions for a tensor.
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

    public void Dispose() => bench.Dispose();

    private JobRequest Request() => bench.Request("raw", "save-dwi", "save") with { JoinRuns = true };

    private void Write(string name, RawScan run) => run.Write(bench.Folder[$"raw/sub-1/ses-a/dwi/sub-1_ses-a_{name}"]);
}
