using System.Text.Json.Nodes;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>The checks of the files in deploy/ that start no node.</summary>
public sealed class DeploymentFileTests
{
    [SkippableFact]
    public void The_alert_rules_pass_their_unit_tests() =>
        Tool.Run("promtool", ["test", "rules", "deploy/prometheus/rules.test.yml"]);

    [SkippableFact]
    public void Prometheus_accepts_its_settings_and_rules()
    {
        Tool.Run("promtool", ["check", "config", "--syntax-only", "deploy/prometheus/prometheus.yml"]);
        Tool.Run("promtool", ["check", "rules", "--lint-fatal", "deploy/prometheus/rules.yml"]);
    }

    [SkippableFact]
    public void Compose_accepts_its_file_and_finds_what_it_mounts()
    {
        using var folder = new TempFolder();
        string variables = folder.Write("env", "RUN_AS=1000:1000\nDATA=/data\nPOSTGRES_PASSWORD=password\n");

        JsonNode services = Manifests
            .Parse(Tool.Run("docker-compose", ["--env-file", variables, "-f", "deploy/compose.yaml", "config"]))
            .Single()["services"]!;

        string[] sources =
        [
            .. services
                .AsObject()
                .SelectMany(service => service.Value!.Each("volumes"))
                .Select(volume => volume is JsonObject ? volume.Text("source") : volume.ToString().Split(':')[0])
                .Where(source =>
                    source.StartsWith(Surroundings.Checkout, StringComparison.Ordinal) && !source.Contains("/secrets")
                ),
        ];
        Assert.NotEmpty(sources);
        Assert.All(sources, source => Assert.True(File.Exists(source), source));
        Assert.Equal($"dticluster:{Product.Version}", services.Text("worker.image"));
    }

    [SkippableFact]
    public void The_Dockerfile_passes_its_linter() =>
        Assert.Equal(
            "",
            Tool.Node(["node_modules/dockerfile-utils/bin/dockerfile-utils", "lint", "deploy/Dockerfile"])
        );
}
