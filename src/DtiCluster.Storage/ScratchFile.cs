using Microsoft.Win32.SafeHandles;

namespace DtiCluster.Storage;

/// <summary>
/// A temporary file in TMPDIR, for data that does not fit in memory. Any number of threads may read and write it. It is
/// deleted when it is disposed or the process ends.
/// </summary>
internal sealed class ScratchFile : IDisposable
{
    private readonly SafeFileHandle file;

    public ScratchFile()
    {
        try
        {
            string path = Path.GetTempFileName();
            bool windows = OperatingSystem.IsWindows();
            file = File.OpenHandle(
                path,
                FileMode.Open,
                FileAccess.ReadWrite,
                FileShare.Delete,
                windows ? FileOptions.DeleteOnClose : FileOptions.None
            );

            // An unlinked file leaves nothing behind, even after kill -9.
            if (!windows)
                File.Delete(path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw Unusable(fault);
        }
    }

    public void Write(long offset, ReadOnlySpan<byte> bytes)
    {
        try
        {
            RandomAccess.Write(file, bytes, offset);
        }
        catch (IOException fault)
        {
            throw Unusable(fault);
        }
    }

    public void Read(long offset, Span<byte> bytes)
    {
        for (int done = 0; done < bytes.Length; )
            done += RandomAccess.Read(file, bytes[done..], offset + done) is > 0 and var read
                ? read
                : throw new EndOfStreamException();
    }

    public void Dispose() => file.Dispose();

    private static InputException Unusable(Exception fault) =>
        new(
            Path.GetTempPath(),
            $"a large scan cannot be unpacked there ({fault.Message.Split(" : ")[0].TrimEnd('.')})",
            "Set TMPDIR to a folder on a disk with enough free space."
        );
}
