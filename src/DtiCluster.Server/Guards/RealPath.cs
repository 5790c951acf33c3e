namespace DtiCluster.Server.Guards;

/// <summary>
/// Follows symbolic links as the operating system does. Unlike realpath(3), it also takes a path that does not exist
/// yet.
/// </summary>
internal static class RealPath
{
    private const int MostLinks = 40;
    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    public static string Of(string fullPath)
    {
        var ahead = new Stack<string>();
        string reached = Enter(fullPath, "", ahead);
        int links = 0;
        while (ahead.TryPop(out string? name))
        {
            string next = name == ".." ? Path.GetDirectoryName(reached) ?? reached : Path.Combine(reached, name);
            if (new FileInfo(next).LinkTarget is not { } target)
                reached = next;
            else if (++links <= MostLinks)
                reached = Enter(target, reached, ahead);
            else
                throw new InputException(fullPath, "its symbolic links go round in a circle", "Repair them.");
        }

        return reached;
    }

    /// <summary>Puts a path's names ahead of those that remain, and returns the folder from which they count.</summary>
    private static string Enter(string path, string current, Stack<string> ahead)
    {
        string top = Path.GetPathRoot(path) ?? "";
        foreach (
            string name in path[top.Length..]
                .Split(Separators, StringSplitOptions.RemoveEmptyEntries)
                .Where(name => name != ".")
                .Reverse()
        )
            ahead.Push(name);
        return top.Length > 0 ? top : current;
    }
}
