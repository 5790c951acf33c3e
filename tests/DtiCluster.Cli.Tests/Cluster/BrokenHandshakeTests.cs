using System.Net;
using System.Net.Sockets;
using DtiCluster.Server.Guards;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Cluster;

[Collection(nameof(Cluster))]
public sealed class BrokenHandshakeTests
{
    private const int Handshakes = 3;

    /// <summary>
    /// The seed closes the connection during each TLS handshake, like a peer that is killed at that moment.
    /// </summary>
    [Theory]
    [InlineData("worker")]
    [InlineData("coordinator")]
    public async Task A_node_keeps_its_actor_system_and_still_stops_when_told(string role)
    {
        using var folder = new TempFolder();
        using var data = new TempFolder();
        using var seed = new TcpListener(IPAddress.Loopback, 0);
        seed.Start();
        ClusterSecrets.Write(folder["secrets"], [], DateTimeOffset.UtcNow.AddDays(1));
        int port = LoopbackCluster.FreePort();

        // No cluster forms, so nothing opens the journal.
        string database = $"Host=127.0.0.1;Port={LoopbackCluster.FreePort()};Username=nobody";
        string[] seeds =
            role == "worker"
                ? ["--seed", $"{seed.LocalEndpoint}"]
                : ["--seed", $"{seed.LocalEndpoint},127.0.0.1:{port}", "--state", database];
        using var node = new Child([
            Child.Product,
            "node",
            "--role",
            role,
            "--port",
            $"{port}",
            "--http-port",
            "0",
            "--data-root",
            data.Root,
            "--certificates",
            folder["secrets"],
            .. seeds,
        ]);

        for (int i = 0; i < Handshakes; i++)
        {
            await Wait.Until("a call", () => seed.Pending() || node.HasExited);
            Assert.False(node.HasExited, node.Output);
            using TcpClient caller = await seed.AcceptTcpClientAsync();
            await caller.GetStream().ReadExactlyAsync(new byte[1]);
        }

        node.Terminate();
        Assert.Equal(0, await node.Exit());
        Assert.Contains("TLS handshake failed", node.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("starts over", node.Output, StringComparison.Ordinal);
    }
}
