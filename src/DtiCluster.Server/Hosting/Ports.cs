using System.Net;
using System.Net.Sockets;

namespace DtiCluster.Server.Hosting;

/// <summary>A node's ports, which are settled seconds before its servers open them.</summary>
internal static class Ports
{
    /// <summary>Tries a port out, since the servers would refuse it with a stack trace.</summary>
    public static void Check(IPAddress address, int port, string flag) => Listen(address, port, flag).Dispose();

    /// <summary>
    /// A free port, which for a minute the system gives to no other program that asks for any. A connection that the
    /// listening side has closed lingers so long, and a server that names the port may still open it.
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
                    "Give one of its own, or its name."
                )
                : new InputException(
                    $"{flag} {port}",
                    $"the port cannot be opened ({fault.Message})",
                    "Choose another, or stop what uses it."
                );
        }
    }
}
