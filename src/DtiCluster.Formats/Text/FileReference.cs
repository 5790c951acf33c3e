using DtiCluster.Storage;

namespace DtiCluster.Formats.Text;

/// <summary>A file name written inside another file, such as a manifest or a detached header.</summary>
internal static class FileReference
{
    private const int MaxLength = 4095;

    /// <summary>Returns the full path of a name that is relative to <paramref name="file"/>, in Windows or Unix form.</summary>
    public static string Resolve(string file, string name) =>
        name.Length <= MaxLength && !name.Any(char.IsControl)
            ? StoragePath.Full(name.Replace('\\', '/'), StoragePath.Parent(file)!)
            : throw new InputException(file, $"{Prose.Quote(name)} cannot be the name of a file", "Correct it.");
}
