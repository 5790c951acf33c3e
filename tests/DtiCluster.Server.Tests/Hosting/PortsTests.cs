using System.Net;
using System.Net.Sockets;
using DtiCluster.Server.Hosting;

namespace DtiCluster.Server.Tests.Hosting;

public sealed class PortsTests
{
    /// <summary>Among this many ports, some would be duplicates if they were not reserved.</summary>
    [Fact]
    public void A_reserved_port_is_not_picked_again_and_can_be_opened()
    {
        int[] ports = [.. Enumerable.Range(0, 500).Select(_ => Ports.Reserve(IPAddress.Loopback, "--port"))];

        Assert.Distinct(ports);
        using var server = new TcpListener(IPAddress.Loopback, ports[0]);
        server.Start();
        Assert.Throws<InputException>(() => Ports.Check(IPAddress.Loopback, ports[0], "--port"));
    }
}
