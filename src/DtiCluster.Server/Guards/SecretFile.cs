using System.Text;
using DtiCluster.Formats;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Server.Guards;

/// <summary>Reads and writes tokens, keys and certificates. No error message quotes their contents.</summary>
internal static class SecretFile
{
    public static string Read(string path)
    {
        using var reader = new StreamReader(InputFile.Open(LocalStorage.Instance, Path.GetFullPath(path)));
        return reader.ReadToEnd();
    }

    /// <summary>Creates a file that only its owner can read, from the moment of its creation.</summary>
    public static void Write(string path, string text)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        using var file = new FileStream(path, options);
        file.Write(Encoding.ASCII.GetBytes(text));
    }
}
