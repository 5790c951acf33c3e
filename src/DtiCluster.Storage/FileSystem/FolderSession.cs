namespace DtiCluster.Storage.FileSystem;

/// <summary>
/// A session whose leases need no atomic operation other than a rename. A job first writes its request, a list of
/// names, into its own folder, and then reads the other jobs' requests, so two concurrent jobs cannot both miss each
/// other. If no request overlaps, it marks its own as granted.
/// </summary>
internal sealed class FolderSession : IJobSession
{
    private const string RequestExtension = ".lease";
    private const string GrantedExtension = ".granted";
    private const int MaxDelayMilliseconds = 50;

    private readonly IFileSystem files;
    private readonly string work;
    private readonly FolderHeartbeat heartbeat;
    private readonly Action checkOwnership;

    public FolderSession(IFileSystem files, string work, HeartbeatTimes times, Action checkOwnership)
    {
        this.checkOwnership = checkOwnership;
        this.files = files;
        this.work = work;
        files.CreateFolder(work);
        heartbeat = new(files, work, times);
    }

    private string AllWork => Path.GetDirectoryName(work)!;

    public ILease? TryLease(IReadOnlyCollection<string> names, out string taken)
    {
        checkOwnership();
        var request = new Request(files, Path.Combine(work, UniqueName.New() + RequestExtension));

        // Many file systems ignore letter case.
        var wanted = new HashSet<string>(names, StringComparer.OrdinalIgnoreCase);
        request.Write(names);
        for (bool written = true; ; Thread.Sleep(Random.Shared.Next(MaxDelayMilliseconds)))
        {
            Conflict[] conflicts =
            [
                .. files.List(AllWork).Where(job => job != work).SelectMany(job => ConflictsWith(job, wanted)),
            ];
            if (conflicts.Length == 0 && written)
            {
                request.Grant();
                taken = "";
                return request;
            }

            if (conflicts.FirstOrDefault(conflict => conflict.Granted) is { } holder)
            {
                request.Release();
                taken = holder.Name;
                return null;
            }

            // Among conflicting requests, the first by name stays. The others withdraw until the conflict is gone: a
            // liveness check can take a whole heartbeat, so requesting again at once would starve the first.
            if (conflicts.Length == 0)
            {
                request.Write(names);
                written = true;
            }
            else if (written && conflicts.Any(conflict => string.CompareOrdinal(conflict.Request, request.Path) < 0))
            {
                request.Release();
                written = false;
            }
        }
    }

    public void Finish()
    {
        bool hasMoved = heartbeat.IsAlive(work);
        Dispose();
        if (!hasMoved)
            Remove(work);
    }

    public void Dispose() => heartbeat.Dispose();

    /// <summary>
    /// Returns another job's requests that overlap the wanted names. A dead job is removed, and has none.
    /// </summary>
    private Conflict[] ConflictsWith(string job, HashSet<string> wanted)
    {
        IReadOnlyList<string> entries = files.List(job);
        Conflict[] conflicts = entries.Any(FolderHeartbeat.IsOldLock)
            ? [new(job, wanted.First(), Granted: true)]
            :
            [
                .. from path in entries
                where path.EndsWith(RequestExtension, StringComparison.Ordinal)
                let name = new Request(files, path).Read().FirstOrDefault(wanted.Contains)
                where name is not null
                select new Conflict(path, name, entries.Contains(path + GrantedExtension)),
            ];
        if (conflicts.Length == 0 || heartbeat.IsAlive(job))
            return conflicts;

        // A job that has released its lease meanwhile may only be moving to another node.
        if (conflicts.Any(conflict => files.Describe(conflict.Request).Kind != EntryKind.Missing))
            Remove(job);
        return [];
    }

    /// <summary>
    /// Removes a job's folder. The rename fences the job off atomically, however long the deletion takes.
    /// </summary>
    private void Remove(string job)
    {
        string removed = Path.Combine(Path.GetDirectoryName(AllWork)!, "removed-" + UniqueName.New());
        try
        {
            files.Move(job, removed);
            files.Delete(removed);
        }
        catch (IOException) when (files.Describe(job).Kind == EntryKind.Missing)
        {
            // Another job removed it first, or NFS keeps a file that a stale worker still has open.
        }
    }

    private sealed record Conflict(string Request, string Name, bool Granted);

    private sealed record Request(IFileSystem Files, string Path) : ILease
    {
        public void Write(IEnumerable<string> names)
        {
            string unfinished = Path + ".unfinished";
            using (var writer = new StreamWriter(Files.Create(unfinished)))
                writer.Write(string.Join('\0', names));
            Files.Move(unfinished, Path);
        }

        /// <summary>Reads the requested names. A withdrawn request has none.</summary>
        public string[] Read()
        {
            try
            {
                using var reader = new StreamReader(Files.OpenRead(Path));
                return reader.ReadToEnd().Split('\0');
            }
            catch (IOException fault)
                when (fault is FileNotFoundException || Files.Describe(Path).Kind == EntryKind.Missing)
            {
                return [];
            }
        }

        public void Grant() => Files.Create(Path + GrantedExtension).Dispose();

        public void Release()
        {
            Files.Delete(Path);
            Files.Delete(Path + GrantedExtension);
        }
    }
}
