using System.Net;
using System.Net.Sockets;

namespace DtiCluster.Server.Hosting;

/// <summary>Checks and reserves a node's ports, several seconds before its servers open them.</summary>
internal static class Ports
{
    /// <summary>Checks that a port can be opened, since the servers would fail with a stack trace.</summary>
    public static void Check(IPAddress address, int port, string flag) => Listen(address, port, flag).Dispose();

    /// <summary>
    /// Returns a free port and leaves it in TIME_WAIT. For about a minute the system then assigns it to no other
    /// program, while a server that names the port can still bind it.
    /// </summary>
    public static int Reserve(IPAddress address, string flag)
    {
        using TcpListener listener = Listen(address, 0, flag);
        int port = ((IPEndPoint)listener.LocalEndpoint).Port;
        bool isWildcard = address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);
        using var caller = new Socket(SocketType.Stream, ProtocolType.Tcp);
        caller.Connect(isWildcard ? IPAddress.Loopback : address, port);
        listener.AcceptSocket().Dispose();
        return port;
    }

    private static TcpListener Listen(IPAddress address, int port, string flag)
    {
        var listener = new TcpListener(address, port);
        try
        {
            if (address.Equals(IPAddress.IPv6Any))
                listener.Server.DualMode = true;
            listener.Start();
            return listener;
        }
        catch (SocketException fault)
        {
            listener.Dispose();
            throw fault.SocketErrorCode == SocketError.AddressNotAvailable
                ? new InputException(
                    $"--host {address}",
                    "this machine has no such address",
                    "Give one of this machine's addresses, or its host name."
                )
                : new InputException(
                    $"{flag} {port}",
                    $"the port cannot be opened ({fault.Message})",
                    "Choose another port, or stop the program that is using it."
                );
        }
    }
}
