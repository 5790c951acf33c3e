using DtiCluster.Storage;

namespace DtiCluster.Formats;

/// <summary>Opens files that the user named, and explains any failure in the user's terms.</summary>
internal static class InputFile
{
    private const string Absent = "there is no such file";

    /// <summary>Returns the file's length in bytes, and throws if the file is missing or empty.</summary>
    public static long Require(IStorage storage, string path)
    {
        Entry entry = Permitted(path, () => storage.Describe(path));
        return entry.Kind switch
        {
            EntryKind.File when entry.Length > 0 => entry.Length,
            EntryKind.File => throw new InputException(path, "the file is empty", "Copy or export it again."),
            EntryKind.Folder => throw new InputException(path, "this is a folder, not a file", "Name the file itself."),
            EntryKind.BrokenLink => throw new InputException(
                path,
                "this is a link to a file that is not there",
                "Restore its target; in a DataLad dataset, run `datalad get` on it."
            ),
            _ when SimilarFile(storage, path) is { } suggestion => throw new InputException(
                path,
                Absent,
                $"Did you mean {suggestion}?"
            ),
            _ => throw new InputException(path, Absent, "Check the path."),
        };
    }

    public static Stream Open(IStorage storage, string path)
    {
        Require(storage, path);
        return Permitted(path, () => storage.OpenRead(path));
    }

    /// <summary>
    /// Whether anything exists at this path. A broken link counts, so that it is reported rather than ignored.
    /// </summary>
    public static bool Exists(IStorage storage, string path) =>
        Permitted(path, () => storage.Describe(path)).Kind != EntryKind.Missing;

    public static IReadOnlyList<string> List(IStorage storage, string folder) =>
        Permitted(folder, () => storage.List(folder));

    /// <summary>
    /// Finds a file that differs only in its extension. FSL lets users omit extensions, and files are often compressed
    /// or decompressed after they were listed.
    /// </summary>
    private static string? SimilarFile(IStorage storage, string path) =>
        Path.GetFileName(
            new[]
            {
                path + ".gz",
                path + ".nii.gz",
                path + ".nii",
                path.EndsWith(".gz", StringComparison.Ordinal) ? path[..^3] : path,
            }.FirstOrDefault(other => Permitted(path, () => storage.Describe(other)).Kind == EntryKind.File)
        );

    private static T Permitted<T>(string path, Func<T> access)
    {
        try
        {
            return access();
        }
        catch (UnauthorizedAccessException)
        {
            throw new InputException(
                path,
                "permission to read it is denied",
                "Change its permissions, or run as a user who may read it."
            );
        }
        catch (PathTooLongException)
        {
            throw new InputException(path, "the name is too long for a file", "Check the path.");
        }
    }
}
