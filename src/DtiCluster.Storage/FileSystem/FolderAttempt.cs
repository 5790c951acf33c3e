using DtiCluster.Contracts;

namespace DtiCluster.Storage.FileSystem;

/// <summary>
/// An attempt stored in its own folder. Once that folder is deleted, no file can be created in it or moved out of it.
/// </summary>
internal sealed class FolderAttempt(IFileSystem files, string root, string folder) : IAttempt
{
    private const string RecordName = ".record";

    public bool IsLatest => files.Describe(folder).Kind == EntryKind.Folder;

    public Stream Create(string name) => files.Create(Path.Combine(folder, name));

    public Stream OpenRead(string name) => files.OpenRead(Path.Combine(folder, name));

    public void Flush()
    {
        foreach (string file in files.List(folder))
            files.Flush(file);
    }

    public void Commit(
        IReadOnlyList<string> paths,
        string recordPath,
        Action<Stream, IReadOnlyList<FileStamp>> writeRecord
    )
    {
        void WriteRecord(Func<string, string> locate)
        {
            using Stream stream = Create(RecordName);
            writeRecord(
                stream,
                [.. paths.Select(path => FileStamp.Of(files, root, locate(path)) with { Path = path })]
            );
        }

        try
        {
            // A rename changes a file's version token, so the record is written again below. This first copy reserves
            // its space, so that a full disk is noticed before any file has moved.
            WriteRecord(path => Path.Combine(folder, Path.GetFileName(path)));

            foreach (string? parent in paths.Append(recordPath).Select(Path.GetDirectoryName).Distinct())
                files.CreateFolder(Path.Combine(root, parent!));
            foreach (string path in paths)
                files.Move(Path.Combine(folder, Path.GetFileName(path)), Path.Combine(root, path));
            foreach (string parent in paths.SelectMany(Ancestors).Distinct())
                files.Flush(Path.Combine(root, parent));

            WriteRecord(path => path);
            files.Flush(Path.Combine(folder, RecordName));
            files.Move(Path.Combine(folder, RecordName), Path.Combine(root, recordPath));
        }
        catch (IOException) when (!IsLatest)
        {
            throw new StaleAttemptException();
        }
    }

    /// <summary>Lists the folders above a path, up to the output folder, which is the empty path.</summary>
    private static IEnumerable<string> Ancestors(string path)
    {
        while (Path.GetDirectoryName(path) is { } parent)
            yield return path = parent;
    }
}
