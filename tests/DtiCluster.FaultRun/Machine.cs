using DtiCluster.Engine.Nodes;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.FaultRun;

/// <summary>A host and its node, which can be stopped and restarted.</summary>
internal sealed class Machine(
    string name,
    NetworkHost host,
    string[] command,
    IReadOnlyDictionary<string, string> variables,
    string logFolder
) : IDisposable
{
    private Child? node;

    public NetworkHost Host => host;

    public Child Node => node ?? throw new InvalidOperationException($"{name} is not running.");

    public void Start() => node = new(host.Command([.. command, "--host", host.Address]), environment: variables);

    public Task Joined() =>
        Wait.Until($"{name} to join", () =>
            Node.Output.Contains($"{host.Address}:{NodeAddress.DefaultPort} is up", StringComparison.Ordinal)
        );

    /// <summary>Sends SIGTERM, after which the node must exit with status 0.</summary>
    public async Task Drain()
    {
        Node.Terminate();
        if (await Node.Exit() is not 0 and var status)
            throw new InvalidOperationException($"{name} answered SIGTERM with exit status {status}.");
        Kill();
    }

    public void Kill()
    {
        if (node is null)
            return;
        node.Dispose();
        File.AppendAllText(Path.Combine(logFolder, $"{name}.log"), $"{node.Output}\n\n");
        node = null;
    }

    public void Dispose() => Kill();

    public override string ToString() => name;
}
