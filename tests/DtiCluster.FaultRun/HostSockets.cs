using System.ComponentModel;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using DtiCluster.Testing.Nodes;
using Microsoft.Win32.SafeHandles;

namespace DtiCluster.FaultRun;

/// <summary>Lets this process serve on a host of a private network. A socket stays in the namespace where it was made.</summary>
internal static class HostSockets
{
    /// <summary>CLONE_NEWNET.</summary>
    private const int NetworkNamespace = 0x4000_0000;

    /// <summary>For a free port at the host's address. It has not been started.</summary>
    public static TcpListener Listener(NetworkHost host) =>
        // The thread is a new one, and ends here, so nothing else runs in that namespace.
        Task
            .Factory.StartNew(
                () =>
                {
                    using SafeFileHandle entry = File.OpenHandle($"/run/netns/{host.Namespace}");
                    return Enter(entry, NetworkNamespace) == 0
                        ? new TcpListener(IPAddress.Parse(host.Address), 0)
                        : throw new Win32Exception();
                },
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            .Result;

    [DllImport("libc", EntryPoint = "setns", SetLastError = true)]
    private static extern int Enter(SafeFileHandle entry, int kind);
}
