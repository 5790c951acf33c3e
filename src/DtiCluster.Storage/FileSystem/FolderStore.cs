namespace DtiCluster.Storage.FileSystem;

/// <summary>
/// A result store on a file system. Each job has a folder, .dticluster/work/‹job›, for its sessions, leases, notes and
/// attempts. Results are published only by a rename out of that folder, so removing it fences the job off.
/// </summary>
internal sealed class FolderStore(IFileSystem files, string root, string jobId) : IResultStore
{
    public string Root => root;

    public HeartbeatTimes Times { get; init; } = HeartbeatTimes.Default;

    private string Work => Path.Combine(root, NotePath(""));

    public IJobSession OpenSession() => new FolderSession(files, Work, Times, CheckOwnership);

    public string Begin(string item)
    {
        CheckOwnership();
        Abort(item);
        string id = UniqueName.New();
        files.CreateFolder(Path.Combine(AttemptsAt(item), id));
        return id;
    }

    public IAttempt Attempt(string item, string id) =>
        new FolderAttempt(files, root, Path.Combine(AttemptsAt(item), id));

    public void Abort(string item)
    {
        try
        {
            files.Delete(AttemptsAt(item));
        }
        catch (IOException)
        {
            // A stale worker made a file during the deletion. It makes no folders, so the second try succeeds.
            files.Delete(AttemptsAt(item));
        }
    }

    public void Put(string path, Action<Stream> write)
    {
        CheckOwnership();
        string unfinished = Path.Combine(Work, UniqueName.New());
        string destination = Path.Combine(root, path);
        try
        {
            using (Stream stream = files.Create(unfinished))
                write(stream);
            files.Flush(unfinished);
            files.CreateFolder(Path.GetDirectoryName(destination)!);
            files.Move(unfinished, destination);
        }
        catch (IOException)
        {
            files.Delete(unfinished);
            throw;
        }
    }

    public void Delete(string path)
    {
        CheckOwnership();
        files.Delete(Path.Combine(root, path));
    }

    public string NotePath(string name) => Path.Combine(IResultStore.Hidden, "work", jobId, name);

    private string AttemptsAt(string item) => Path.Combine(Work, "attempts", item);

    private void CheckOwnership()
    {
        if (files.Describe(Work).Kind != EntryKind.Folder)
            throw IResultStore.TakenOver(root);
    }
}
