using System.Runtime.InteropServices;
using System.Text;

namespace DtiCluster.Storage.FileSystem;

/// <summary>Makes renames last through a power cut. .NET cannot open a folder, so the C library does.</summary>
internal static class FolderFlush
{
    private const int ReadOnly = 0;

    /// <summary>Does nothing on Windows, or on a file system that cannot flush a folder.</summary>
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
