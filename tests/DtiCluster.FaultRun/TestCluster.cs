using System.Text.Json;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Nodes;
using DtiCluster.Server.Api;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.FaultRun;

/// <summary>
/// Three coordinators, three workers, a spare worker, PostgreSQL and a bucket, on a network of their own, with TLS and
/// a token.
/// </summary>
internal sealed class TestCluster : IDisposable
{
    private const int HttpPort = 8080;

    private readonly string program;
    private readonly string secrets;
    private readonly Machine[] machines;

    public TestCluster(string program, string folder)
    {
        this.program = program;
        secrets = Path.Combine(folder, "secrets");
        Database = new(Network.Hub);
        Bucket = new(Network.Hub);
        NetworkHost[] hosts = [.. Enumerable.Range(0, 7).Select(_ => Network.AddHost())];
        Child.Run([
            program,
            "certificates",
            secrets,
            .. hosts[..3].SelectMany(host => new[] { "--name", host.Address }),
        ]);
        string[] node =
        [
            program,
            "node",
            "--data-root",
            folder,
            Bucket.Root,
            "--certificates",
            secrets,
            "--token-file",
            Path.Combine(secrets, "token"),
            "--seed",
            .. hosts[..3].Select(host => $"{host.Address}:{NodeAddress.DefaultPort}"),
        ];
        string[] coordinator = [.. node, "--role", "coordinator", "--state", Database.Connection];
        string[] worker = [.. node, "--role", "worker", "--threads", "1", "--drain-seconds", "2", "--memory"];

        // The last worker and the spare can register a scan alone. The first two must share one.
        string[] Worker(int i) => [.. worker, $"{Study.TightMegabytes * (i < 2 ? 1 : 2)}M"];
        machines =
        [
            .. hosts[..3]
                .Select((host, i) => new Machine($"coordinator-{i}", host, coordinator, Bucket.Variables, folder)),
            .. hosts[3..].Select((host, i) => new Machine($"worker-{i}", host, Worker(i), Bucket.Variables, folder)),
        ];
    }

    public PrivateNetwork Network { get; } = new();

    public Postgres Database { get; }

    public Bucket Bucket { get; }

    public Machine[] Coordinators => machines[..3];

    public Machine[] Workers => machines[3..6];

    public Machine Spare => machines[6];

    /// <summary>The number of times that the current coordinator processes have been downed and have rejoined.</summary>
    public int Rejoins =>
        Coordinators.Sum(machine => machine.Node.Output.AsSpan().Count("is restarting and joins again"));

    public async Task Start()
    {
        await Database.Start();
        Array.ForEach(machines[..6], machine => machine.Start());
    }

    /// <summary>Starts a client command on the hub.</summary>
    public Child Client(Machine server, params string[] words) =>
        new(
            Network.Hub.Command([
                program,
                .. words,
                "--server",
                $"https://{server.Host.Address}:{HttpPort}",
                "--token-file",
                Path.Combine(secrets, "token"),
                "--ca-file",
                Path.Combine(secrets, "ca.crt"),
            ])
        );

    /// <summary>
    /// Waits until all six nodes are up in one cluster, and returns the coordinator that hosts the scheduler.
    /// </summary>
    public async Task<Machine> WaitUntilHealthy(CancellationToken cancellation)
    {
        Node[] nodes = [];
        await Wait.Until("all six nodes to be up", async () =>
        {
            await Task.Delay(TimeSpan.FromSeconds(1), cancellation);
            if (Array.Find(machines[..6], machine => machine.Node.HasExited) is { } exited)
                throw new InvalidOperationException($"{exited} has exited unexpectedly.");
            using Child status = Client(Coordinators[1], "status", "--json");
            if (await status.Exit() != 0)
                return false;
            nodes = JsonSerializer.Deserialize<Members>(status.Output, ApiJson.ForClients)!.Nodes;
            return nodes.Length == 6 && nodes.All(found => found.Status == NodeStatus.Up);
        });
        return Coordinators.First(machine =>
            nodes.Any(found =>
                found.HasScheduler && found.Address == $"{machine.Host.Address}:{NodeAddress.DefaultPort}"
            )
        );
    }

    public void Dispose()
    {
        Array.ForEach(machines, machine => machine.Dispose());
        Database.Dispose();
        Bucket.Dispose();
        Network.Dispose();
    }

    private sealed record Members(Node[] Nodes);
}
