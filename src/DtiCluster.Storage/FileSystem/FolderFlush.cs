using System.Runtime.InteropServices;
using System.Text;

namespace DtiCluster.Storage.FileSystem;

/// <summary>
/// Makes renames durable across a power failure. It calls the C library, because .NET cannot open a folder.
/// </summary>
internal static class FolderFlush
{
    private const int ReadOnly = 0;

    /// <summary>Flushes a folder. This does nothing on Windows, or on a file system that does not support it.</summary>
    public static void Run(string folder)
    {
        if (
            OperatingSystem.IsWindows()
            || Open(Encoding.UTF8.GetBytes(folder + '\0'), ReadOnly) is not (>= 0 and var descriptor)
        )
            return;
        _ = Sync(descriptor);
        _ = Close(descriptor);
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "fsync")]
    private static extern int Sync(int descriptor);

    [DllImport("libc", EntryPoint = "close")]
    private static extern int Close(int descriptor);
}
