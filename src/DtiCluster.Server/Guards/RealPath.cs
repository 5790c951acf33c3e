namespace DtiCluster.Server.Guards;

/// <summary>
/// Resolves symbolic links as the operating system does. Unlike realpath(3), it accepts a path that does not exist yet.
/// </summary>
internal static class RealPath
{
    private const int MaxLinks = 40;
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
            else if (++links <= MaxLinks)
                reached = Enter(target, reached, ahead);
            else
                throw new InputException(fullPath, "its symbolic links form a loop", "Repair them.");
        }

        return reached;
    }

    /// <summary>Pushes a path's components onto the stack, and returns the folder to which they are relative.</summary>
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
