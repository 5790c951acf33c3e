using System.Text.RegularExpressions;

namespace DtiCluster.Storage;

/// <summary>
/// Operations on paths that may be addresses of the form s3://bucket/key. <see cref="Path"/> treats an address as a
/// relative path and merges its two slashes, so it is suitable only for names, extensions and appending a relative
/// path.
/// </summary>
internal static partial class StoragePath
{
    public const string Scheme = "s3://";

    public static bool IsAddress(string path) => path.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// Splits an address into its bucket and key, which is empty for the bucket itself. It accepts the backslashes that
    /// <see cref="Path"/> adds on Windows.
    /// </summary>
    public static (string Bucket, string Key) Split(string address)
    {
        string[] parts = address[Scheme.Length..].Replace(Path.DirectorySeparatorChar, '/').Split('/', 2);

        // The address is not repeated, since it may have a password in it.
        return BucketName().IsMatch(parts[0])
            ? (parts[0], parts is [_, var key] ? key : "")
            : throw new InputException(
                $"{Scheme}…",
                "the address does not start with a bucket's name",
                $"Write {Scheme}bucket/prefix. Give keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and a server in AWS_ENDPOINT_URL."
            );
    }

    /// <summary>Resolves a path against the working folder, and removes . and .. segments.</summary>
    public static string Full(string path) => IsAddress(path) ? Normalise(path) : Path.GetFullPath(path);

    /// <summary>Resolves a path against a folder, and removes . and .. segments.</summary>
    public static string Full(string path, string folder) =>
        IsAddress(path) || IsAddress(folder) ? Full(Combine(folder, path)) : Path.GetFullPath(path, folder);

    /// <summary>Appends a relative path to a folder. An absolute path is returned unchanged.</summary>
    public static string Combine(string folder, string path) =>
        IsAddress(path) || Path.IsPathRooted(path) ? path
        : IsAddress(folder) ? $"{folder.TrimEnd('/')}/{path.Replace(Path.DirectorySeparatorChar, '/')}"
        : Path.Combine(folder, path);

    /// <summary>Returns the parent folder, or null for a bucket or a file system's root.</summary>
    public static string? Parent(string? path) =>
        path is null || !IsAddress(path) ? Path.GetDirectoryName(path)
        : path.LastIndexOfAny(['/', Path.DirectorySeparatorChar]) is var last && last >= Scheme.Length ? path[..last]
        : null;

    /// <summary>
    /// Returns the segments that lead from a folder down to a path, or null if the path is outside it.
    /// </summary>
    public static string[]? Way(string folder, string path)
    {
        if (IsAddress(folder) != IsAddress(path))
            return null;
        string[] way = Path.GetRelativePath(folder, path).Split(Path.DirectorySeparatorChar);
        return way[0] == ".." || Path.IsPathRooted(way[0]) ? null
            : way is ["."] ? []
            : way;
    }

    private static string Normalise(string address)
    {
        (string bucket, string key) = Split(address);
        List<string> names = [bucket];
        foreach (string name in key.Split('/'))
        {
            if (name is not ("" or "." or ".."))
                names.Add(name);
            else if (name == ".." && names.Count > 1)
                names.RemoveAt(names.Count - 1);
        }

        return Scheme + string.Join('/', names);
    }

    [GeneratedRegex(@"\A[A-Za-z0-9][A-Za-z0-9._-]{0,254}\z")]
    private static partial Regex BucketName();
}
