using System.ComponentModel;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace DtiCluster.Testing.Nodes;

/// <summary>
/// Lets this process serve and connect as a host of a private network. A socket stays in the network namespace in which
/// it was created.
/// </summary>
internal static class HostSockets
{
    /// <summary>CLONE_NEWNET.</summary>
    private const int NetworkNamespace = 0x4000_0000;

    /// <summary>Creates a listener for a free port at the host's address, without starting it.</summary>
    public static TcpListener Listener(NetworkHost host) =>
        Inside(host, () => new TcpListener(IPAddress.Parse(host.Address), 0)).Result;

    /// <summary>Makes the handler open its connections from that host, so that it reaches only the private network.</summary>
    public static SocketsHttpHandler ConnectFrom(this SocketsHttpHandler handler, NetworkHost host)
    {
        handler.UseProxy = false;
        handler.ConnectCallback = async (context, cancellation) =>
        {
            Socket socket = await Inside(host, () =>
                new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true }
            );
            try
            {
                await socket.ConnectAsync(
                    IPAddress.Parse(context.DnsEndPoint.Host),
                    context.DnsEndPoint.Port,
                    cancellation
                );
                return new NetworkStream(socket, ownsSocket: true);
            }
            catch
            {
                socket.Dispose();
                throw;
            }
        };
        return handler;
    }

    /// <summary>Uses a new thread that ends afterwards, so that nothing else runs in the host's namespace.</summary>
    private static Task<T> Inside<T>(NetworkHost host, Func<T> create) =>
        Task.Factory.StartNew(
            () =>
            {
                using SafeFileHandle entry = File.OpenHandle($"/run/netns/{host.Namespace}");
                return Enter(entry, NetworkNamespace) == 0 ? create() : throw new Win32Exception();
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
            TaskScheduler.Default
        );

    [DllImport("libc", EntryPoint = "setns", SetLastError = true)]
    private static extern int Enter(SafeFileHandle entry, int kind);
}
