using System.Globalization;
using System.Text.Json.Nodes;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Deployment;

/// <summary>A real Prometheus that scrapes nodes on loopback, and labels them as the ServiceMonitor would.</summary>
internal sealed class Prometheus : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly DateTimeOffset started = DateTimeOffset.UtcNow;
    private readonly HttpClient http;
    private readonly Child server;

    public Prometheus(string program)
    {
        string address = $"127.0.0.1:{LoopbackCluster.FreePort()}";
        Watch([]);
        string settings = folder.Write(
            "prometheus.yml",
            """
            global: { scrape_interval: 1s }
            scrape_configs:
              - job_name: dticluster
                file_sd_configs: [{ files: [targets.yml] }]
            """
        );
        server = new([
            program,
            $"--config.file={settings}",
            $"--storage.tsdb.path={folder["series"]}",
            $"--web.listen-address={address}",
        ]);
        http = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new($"http://{address}/api/v1/") };
    }

    public Task Ready() => Wait.Until("Prometheus", () => server.Output.Contains("ready to receive web requests"));

    public void Watch(IEnumerable<int> ports) =>
        File.Move(
            folder.Write(
                "next",
                $"- {{ labels: {{ namespace: dticluster }}, targets: [{string.Join(", ", ports.Select(port => $"'127.0.0.1:{port}'"))}] }}"
            ),
            folder["targets.yml"],
            overwrite: true
        );

    /// <summary>Returns the query's single current value, or null if it has none.</summary>
    public async Task<double?> Value(string query) =>
        (await Query("query?", query)).SingleOrDefault() is { } sample
            ? double.Parse(sample.Text("value.1"), CultureInfo.InvariantCulture)
            : null;

    /// <summary>Returns the labels of every series that the query has matched since Prometheus started.</summary>
    public async Task<JsonNode[]> History(string query) =>
        [
            .. (
                await Query(
                    $"query_range?start={started.ToUnixTimeSeconds()}&end={DateTimeOffset.UtcNow.ToUnixTimeSeconds()}&step=1&",
                    query
                )
            ).Select(series => series["metric"]!),
        ];

    public void Dispose()
    {
        http.Dispose();
        server.Dispose();
        folder.Dispose();
    }

    private async Task<IEnumerable<JsonNode>> Query(string route, string query) =>
        JsonNode.Parse(await http.GetStringAsync($"{route}query={Uri.EscapeDataString(query)}"))!.Each("data.result");
}
