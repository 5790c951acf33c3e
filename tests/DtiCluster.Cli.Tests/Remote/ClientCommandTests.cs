using System.Diagnostics;
using System.Text.Json.Nodes;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Engine.Messages;
using DtiCluster.Server.Guards;
using DtiCluster.Server.Tests.Support;

namespace DtiCluster.Cli.Tests.Remote;

/// <summary>The real program, against the real API with TLS and the token on, in front of a fake cluster.</summary>
public sealed class ClientCommandTests : IAsyncLifetime, IDisposable
{
    private readonly TempFolder folder = new();
    private readonly FakeCluster cluster = new();
    private WebSettings settings = TestHost.Loopback;
    private TestHost host = null!;

    private string[] Server => ["--server", host.Address.ToString()];

    private string[] Access => [.. Server, "--token-file", "secrets/token", "--ca-file", "secrets/ca.crt"];

    public async Task InitializeAsync()
    {
        folder.Write("scan.nii", "voxels");
        Shell.Expect(0, folder.Root, "certificates", "secrets");
        settings = settings with
        {
            Token = AccessToken.Find(folder["secrets/token"]),
            Certificates = NodeCertificates.Load(folder["secrets"]),
        };
        host = await cluster.Serve(settings, folder.Root);
    }

    public async Task DisposeAsync() => await host.DisposeAsync();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_job_is_submitted_once_though_answers_are_lost_and_can_be_seen_and_cancelled()
    {
        cluster.AnswersToLose = 2;
        cluster.State = JobState.Waiting;
        cluster.Grid = new string('f', 250) + "w";
        Assert.StartsWith(FakeCluster.JobId + Environment.NewLine, Run(0, ["submit", "scan.nii", "out", .. Access]));
        Assert.Equal((3, 1), (cluster.Keys.Count, cluster.Keys.Distinct().Count()));

        Assert.Contains("Job job-1 waits. No worker is up.", Run(0, ["status", .. Access]));
        Assert.Equal(
            250,
            JsonNode.Parse(Run(0, ["status", FakeCluster.JobId, "--json", .. Access]))!["failures"]!.AsArray().Count
        );
        Assert.Contains("is cancelled", Run(0, ["cancel", FakeCluster.JobId, .. Access]));
        Assert.Contains("no job", Run(2, ["cancel", "job-2", .. Access]));
    }

    [Fact]
    public async Task Waiting_survives_a_restart_reports_each_scan_once_and_exits_as_run_would()
    {
        cluster.Grid = "d" + new string('w', 499);
        using Process submit = Shell.Start(folder.Root, ["submit", "scan.nii", "out", "--wait", .. Access]);
        while (await submit.StandardOutput.ReadLineAsync() is { } line && !line.Contains("sub-0 done"))
            Assert.DoesNotContain("failed", line);

        await host.DisposeAsync();
        Assert.Contains("Trying again", await submit.StandardError.ReadLineAsync());
        cluster.Grid = new string('d', 499) + "f";
        cluster.State = JobState.Done;
        host = await cluster.Serve(settings with { Port = host.Address.Port }, folder.Root);

        string rest = submit.Expect(1);
        Assert.DoesNotContain("sub-0 ", rest);
        Assert.Contains("[500/500] sub-499 failed: the file is empty", rest);
        Assert.Contains("499 done, 0 skipped, 1 failed", rest);
    }

    [Fact]
    public void Status_shows_the_stage_warnings_exclusions_scaling_and_old_jobs()
    {
        cluster.Request = new("/in", "/out", ["register to=cohort"]);
        (cluster.Grid, cluster.Cause, cluster.OlderJobs) = ("Dw", "flipped", 100);
        (cluster.Excluded, cluster.ScalingProblem) = ([new("sub-9", "motion")], "2 pods are Pending.");
        cluster.Adjust = job => job with { Stage = new(4, 12, "register, round 2", true, 2, 1) };

        string all = Run(0, ["status", "--all", .. Access]);
        Assert.Contains("2 pods are Pending.", all);
        Assert.Matches("job-101 +2026-01-02 03:04 +running, 1 warning, 1 excluded", all);
        string one = Run(0, ["status", FakeCluster.JobId, .. Access]);
        Assert.Contains("stage 4 of 12: register, round 2 (1 of 2 scans)", one);
        Assert.Contains("sub-9 is excluded: motion", one);
        Assert.Contains("warning: sub-0: flipped", one);
    }

    [Fact]
    public void Each_connection_error_names_its_fix()
    {
        Assert.Contains("--ca-file", Run(2, ["status", .. Server]));
        Assert.Contains("--token-file", Run(2, ["status", .. Server, "--ca-file", "secrets/ca.crt"]));
        Assert.Contains("https://", Run(2, ["status", "--server", $"http://127.0.0.1:{host.Address.Port}"]));
        Assert.Contains("Write it like", Run(2, ["status", "--server", $"127.0.0.1:{host.Address.Port}"]));
        Assert.Contains("outside the node's data roots", Run(2, ["submit", "scan.nii", "../out", .. Access]));
    }

    private string Run(int status, string[] arguments) => Shell.Expect(status, folder.Root, arguments);
}
