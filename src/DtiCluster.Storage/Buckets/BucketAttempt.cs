using DtiCluster.Contracts;
using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Buckets;

internal enum Phase
{
    Open,
    Won,
    Dropped,
}

/// <param name="Path">The destination, relative to the output folder.</param>
/// <param name="Replaces">
/// The ETag of the object at the destination when the attempt won, or null if there was none.
/// </param>
internal sealed record PlannedCopy(string Name, StoredObject Source, string Path, string? Replaces);

/// <param name="Copies">The copies that a winning attempt must make. The last one is its record.</param>
internal sealed record AttemptState(Phase Phase, IReadOnlyList<PlannedCopy> Copies) : Versioned;

/// <summary>
/// An attempt stored as write-once objects under its own prefix. A conditional write changes its state from open to
/// either won or dropped. Only then are a winner's files copied into place, the record last. The state lists those
/// copies, so any node that finds an interrupted commit can complete it.
/// </summary>
internal sealed class BucketAttempt(ObjectClient objects, string root, string folder) : IAttempt
{
    public const string StateName = ".state";

    private const string RecordName = ".record";

    private readonly SharedState<AttemptState> state = new(
        objects,
        $"{folder}/{StateName}",
        BucketJson.Default.AttemptState
    );

    public bool IsLatest => state.Read().Value is { Phase: not Phase.Dropped };

    public void Open() => state.TryWrite(new(Phase.Open, []), Expected.Nothing);

    public Stream Create(string name) => new ObjectWriter(objects, At(name));

    public Stream OpenRead(string name) => new ObjectReader(objects, At(name));

    /// <summary>
    /// Uploads need no flush. But nothing prevents a stale worker from uploading, so it deletes its own objects here.
    /// </summary>
    public void Flush()
    {
        if (IsLatest)
            return;
        Concurrently.ForEach(objects.Below(folder), file => objects.Delete(file.Address));
        throw new StaleAttemptException();
    }

    public void Commit(
        IReadOnlyList<string> paths,
        string recordPath,
        Action<Stream, IReadOnlyList<FileStamp>> writeRecord
    )
    {
        ServerProbe.RunOnce(objects, root);
        (AttemptState? before, Expected asRead) = state.Read();
        if (before is not { Phase: Phase.Open })
            throw new StaleAttemptException();
        PlannedCopy[] files = Concurrently.Select(paths, path => Plan(Path.GetFileName(path), path));
        using (Stream stream = Create(RecordName))
            writeRecord(
                stream,
                [.. files.Select(file => new FileStamp(file.Path, file.Source.Length, file.Source.Version))]
            );

        PlannedCopy[] copies = [.. files, Plan(RecordName, recordPath)];
        if (!state.TryWrite(new(Phase.Won, copies), asRead) || !Publish(copies, Copy))
            throw new StaleAttemptException();

        // The commit is complete, so its list of copies is no longer needed.
        objects.Delete(At(StateName));
    }

    /// <summary>
    /// Drops an open attempt, or completes the copies of one that has won. Its objects can then be deleted.
    /// </summary>
    public void Settle()
    {
        ServerProbe.RunOnce(objects, root);
        if (
            state.Update(found => found is { Phase: Phase.Open } ? new(Phase.Dropped, []) : null) is
            { Phase: Phase.Won } won
        )
            Publish(won.Copies, CopyIfMissing);
    }

    /// <summary>
    /// Copies the files and then the record. If a newer object has taken a file's place, the record is not copied, and
    /// the item is recomputed.
    /// </summary>
    private static bool Publish(IReadOnlyList<PlannedCopy> copies, Func<PlannedCopy, bool> copy) =>
        Concurrently.Select([.. copies.SkipLast(1)], copy).All(isInPlace => isInPlace) && copy(copies[^1]);

    private PlannedCopy Plan(string name, string path) =>
        objects.Head(At(name)) is { } source ? new(name, source, path, objects.Head(Place(path))?.ETag)
        : IsLatest ? throw new FileNotFoundException($"{At(name)} does not exist.")
        : throw new StaleAttemptException();

    private bool Copy(PlannedCopy copy) =>
        objects.Copy(At(copy.Name), copy.Source, Place(copy.Path), new(copy.Replaces));

    /// <summary>
    /// Checks the destination before copying, since the plan may be old and some servers ignore a copy's condition.
    /// </summary>
    private bool CopyIfMissing(PlannedCopy copy)
    {
        StoredObject? there = objects.Head(Place(copy.Path));
        return there?.Version == copy.Source.Version || (there?.ETag == copy.Replaces && Copy(copy));
    }

    private string At(string name) => BucketStore.Within(folder, name);

    private string Place(string path) => BucketStore.Within(root, path);
}
