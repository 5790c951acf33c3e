using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Deployment;

[Collection(nameof(RealNodes))]
[Trait("Category", "Long")]
public sealed class LocalClusterTests
{
    [SkippableFact]
    public async Task One_command_runs_the_demo_on_real_processes_and_stops_them()
    {
        using var folder = new TempFolder();
        string[] command =
        [
            Surroundings.Require("bash"),
            Path.Combine(Surroundings.Checkout, "deploy", "local-cluster"),
            folder["a demo"],
        ];
        using var script = new Child(
            [.. command, "--port", $"{LoopbackCluster.FreePort()}", "--http-port", $"{LoopbackCluster.FreePort()}"],
            environment: new Dictionary<string, string> { ["DTICLUSTER"] = Child.Product }
        );

        Assert.True(await script.Exit() == 0, script.Output);

        Assert.Contains("16 done, 0 skipped, 0 failed", script.Output);
        Assert.True(File.Exists(folder["a demo/results/report.html"]));
        Assert.Equal(
            3,
            Directory.GetFiles(folder["a demo/logs"]).Count(log => File.ReadAllText(log).Contains("is leaving"))
        );
    }
}
