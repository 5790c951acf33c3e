using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace DtiCluster.Storage.FileSystem;

/// <summary>
/// The version token of a local file. Programs such as cp -p and rsync -t set the modification time, so the token also
/// holds the inode number and the status change time (ctime), which no program can set. .NET exposes neither.
/// </summary>
internal static class FileVersion
{
    // From statx(2), whose structure has the same layout on every architecture.
    private const int WorkingFolder = -100;
    private const uint ChangeTimeAndInode = 0x80 | 0x100;
    private const int StatxBytes = 256;
    private const int InodeAt = 32;
    private const int ChangeSecondsAt = 96;
    private const int ChangeNanosecondsAt = 104;

    private static readonly bool HasStatx =
        OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "statx", out _);

    /// <summary>
    /// Where statx is unavailable, the creation time stands in: it reveals a new file, but no overwrite.
    /// </summary>
    public static string Of(string path, DateTime modified, DateTime created) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{modified.Ticks}:{ChangeTimeAndInodeOf(path) ?? $"{created.Ticks}"}"
        );

    private static string? ChangeTimeAndInodeOf(string path)
    {
        byte[] status = new byte[StatxBytes];
        if (!HasStatx || Statx(WorkingFolder, Encoding.UTF8.GetBytes(path + '\0'), 0, ChangeTimeAndInode, status) != 0)
            return null;
        long seconds = BitConverter.ToInt64(status, ChangeSecondsAt);
        uint nanoseconds = BitConverter.ToUInt32(status, ChangeNanosecondsAt);
        ulong inode = BitConverter.ToUInt64(status, InodeAt);
        return string.Create(CultureInfo.InvariantCulture, $"{seconds}.{nanoseconds:D9}:{inode}");
    }

    [DllImport("libc", EntryPoint = "statx")]
    private static extern int Statx(int folder, byte[] path, int flags, uint mask, [Out] byte[] status);
}
