namespace DtiCluster.Testing.Nodes;

/// <summary>A machine of a <see cref="PrivateNetwork"/>.</summary>
internal sealed record NetworkHost(string Namespace, string Address)
{
    /// <summary>Returns the command line that runs a command on this host.</summary>
    public string[] Command(params IEnumerable<string> words) => ["ip", "netns", "exec", Namespace, .. words];
}

/// <summary>
/// Network namespaces that are joined by a bridge in a namespace of its own. Nothing connects them to this machine's
/// network. Creating them needs root.
/// </summary>
internal sealed class PrivateNetwork : IDisposable
{
    private const string Subnet = "10.77.0.";

    private readonly string prefix = $"dti-{Guid.NewGuid().ToString("N")[..6]}";
    private readonly List<NetworkHost> hosts = [];

    public PrivateNetwork()
    {
        Hub = NewNamespace();

        // A bridge without an address of its own borrows a port's, and changes it when that port is cut off.
        Ip(Hub, "link add name bridge0 address 02:00:00:00:00:01 type bridge");
        Ip(Hub, "link add name bridge1 type bridge");
        Ip(Hub, "link set bridge1 up");
        Configure(Hub, "bridge0");
    }

    /// <summary>The host that has the bridge. Databases, control planes and clients run there.</summary>
    public NetworkHost Hub { get; }

    public static bool IsPossible
    {
        get
        {
            try
            {
                new PrivateNetwork().Dispose();
                return true;
            }
            catch (Exception fault) when (fault is InvalidOperationException or System.ComponentModel.Win32Exception)
            {
                return false;
            }
        }
    }

    public NetworkHost AddHost()
    {
        NetworkHost host = NewNamespace();
        Ip(Hub, $"link add name {PortOf(host)} type veth peer name eth0 netns {host.Namespace}");
        Ip(Hub, $"link set {PortOf(host)} master bridge0 up");
        Configure(host, "eth0");
        return host;
    }

    /// <summary>
    /// Partitions the network, so that these hosts reach only each other. Other packets are dropped silently.
    /// </summary>
    public void CutOff(params IEnumerable<NetworkHost> side) => Plug(side, "bridge1");

    /// <summary>Drops the packets in one direction between two hosts, until the result is disposed.</summary>
    public static IDisposable Drop(NetworkHost from, NetworkHost to)
    {
        string table = $"table inet from{from.Address.Replace('.', '_')}";
        Child.Run(
            to.Command(
                "nft",
                $"add {table} {{ chain input {{ type filter hook input priority 0; ip saddr {from.Address} drop; }}; }}"
            )
        );
        return new UndoCommand(to.Command("nft", $"delete {table}"));
    }

    /// <summary>Delays the host's packets by up to two seconds, until the result is disposed.</summary>
    public static IDisposable Delay(NetworkHost host)
    {
        Child.Run(host.Command("tc qdisc add dev eth0 root tbf rate 16kbit burst 2k latency 2s".Split(' ')));
        return new UndoCommand(host.Command("tc qdisc delete dev eth0 root".Split(' ')));
    }

    public void Heal() => Plug(hosts.Skip(1), "bridge0");

    public void Dispose() => hosts.ForEach(host => Child.Run("ip", "netns", "delete", host.Namespace));

    private static void Ip(NetworkHost host, string words) =>
        Child.Run(["ip", "-n", host.Namespace, .. words.Split(' ')]);

    private static void Configure(NetworkHost host, string device)
    {
        Ip(host, $"address add {host.Address}/24 dev {device}");
        Ip(host, $"link set {device} up");
        Ip(host, "link set lo up");
    }

    private NetworkHost NewNamespace()
    {
        var host = new NetworkHost($"{prefix}-{hosts.Count}", $"{Subnet}{hosts.Count + 1}");
        Child.Run("ip", "netns", "add", host.Namespace);
        hosts.Add(host);
        return host;
    }

    private void Plug(IEnumerable<NetworkHost> side, string bridge)
    {
        foreach (NetworkHost host in side)
            Ip(Hub, $"link set {PortOf(host)} master {bridge}");
    }

    private string PortOf(NetworkHost host) => $"port{hosts.IndexOf(host)}";

    private sealed class UndoCommand(string[] command) : IDisposable
    {
        public void Dispose() => Child.Run(command);
    }
}
