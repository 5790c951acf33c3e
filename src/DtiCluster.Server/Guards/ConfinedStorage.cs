using DtiCluster.Storage;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Server.Guards;

/// <summary>
/// Storage that is restricted to the data roots. It checks every access, so it also confines paths that appear only
/// later, in a manifest, a step's parameter or an image header.
/// </summary>
internal sealed class ConfinedStorage : IFileSystem
{
    private readonly IFileSystem inner;
    private readonly string[] roots;

    public ConfinedStorage(IFileSystem inner, IEnumerable<string> roots)
    {
        this.inner = inner;
        this.roots = [.. roots.Select(root => Real(StoragePath.Full(root))).Distinct()];
        if (this.roots.FirstOrDefault(root => !CanBeRoot(root, inner.Describe(root).Kind)) is { } missing)
            throw new InputException(missing, "this data root is not a folder", "Create it, or correct --data-root.");
    }

    private ConfinedStorage(ConfinedStorage original, IFileSystem inner)
    {
        this.inner = inner;
        roots = original.roots;
    }

    /// <summary>Applies the same roots to another file system, without validating them again.</summary>
    public ConfinedStorage Through(IFileSystem other) => new(this, other);

    public Entry Describe(string path) => inner.Describe(Confine(path));

    public IReadOnlyList<string> List(string folder) => inner.List(Confine(folder));

    public Stream OpenRead(string path) => inner.OpenRead(Confine(path));

    /// <summary>Opens a result store. A bucket has no symbolic links, so only its root needs checking.</summary>
    public IResultStore Results(string root, string jobId) =>
        StoragePath.IsAddress(root) ? inner.Results(Confine(root), jobId) : new FolderStore(this, root, jobId);

    public Stream Create(string path) => inner.Create(Confine(path));

    public void CreateFolder(string path) => inner.CreateFolder(Confine(path));

    public void Move(string source, string destination) => inner.Move(ConfineEntry(source), ConfineEntry(destination));

    public void Delete(string path) => inner.Delete(ConfineEntry(path));

    public void Flush(string path) => inner.Flush(Confine(path));

    public DateTime? WrittenAt(string path) => inner.WrittenAt(Confine(path));

    public bool IsLocked(string path) => inner.IsLocked(Confine(path));

    public IDisposable? TryLock(string path) => inner.TryLock(Confine(path));

    /// <summary>
    /// Returns the normalised path if it resolves into a root. The error does not reveal whether the file exists.
    /// </summary>
    public string Confine(string path)
    {
        if (
            !(StoragePath.IsAddress(path) || Path.IsPathFullyQualified(path))
            || path.Contains('\0', StringComparison.Ordinal)
        )
            throw new InputException(path, "this is not a full path", "Give an absolute path.");
        string full = StoragePath.Full(path);
        string real = Real(full);
        return roots.Any(root => Holds(root, real))
            ? full
            : throw new InputException(
                path,
                $"it leads outside the node's data roots ({string.Join(", ", roots)})",
                "Move it into one, or start every node with a --data-root that holds it and whatever it links to."
            );
    }

    private static string Real(string path) => StoragePath.IsAddress(path) ? path : RealPath.Of(path);

    /// <summary>A bucket has no empty folders, so a root in a bucket need not exist yet.</summary>
    private static bool CanBeRoot(string path, EntryKind kind) =>
        kind == EntryKind.Folder || (kind == EntryKind.Missing && StoragePath.IsAddress(path));

    private static bool Holds(string root, string path) =>
        path == root
        || path.StartsWith(
            StoragePath.IsAddress(root) ? root + '/'
                : Path.EndsInDirectorySeparator(root) ? root
                : root + Path.DirectorySeparatorChar,
            StringComparison.Ordinal
        );

    /// <summary>Confines a path and its parent folder, which renaming and deleting also modify.</summary>
    private string ConfineEntry(string path)
    {
        string full = Confine(path);
        Confine(StoragePath.Parent(Path.TrimEndingDirectorySeparator(full)) ?? full);
        return full;
    }
}
