using DtiCluster.Contracts;
using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Buckets;

internal enum Phase
{
    Open,
    Won,
    Dropped,
}

/// <param name="Path">Where it goes, relative to the output folder.</param>
/// <param name="Replaces">The ETag of what lay there when the attempt won, if anything did.</param>
internal sealed record PlannedCopy(string Name, StoredObject Source, string Path, string? Replaces);

/// <param name="Copies">Of an attempt that has won. The last is its record.</param>
internal sealed record AttemptState(Phase Phase, IReadOnlyList<PlannedCopy> Copies) : Versioned;

/// <summary>
/// An attempt as objects under a prefix of its own, each written once. A conditional write takes its state from open
/// to either won or dropped. Only then are a winner's files copied into place, the record last. The state lists those
/// copies, so whoever finds a commit cut off can finish it.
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

    /// <summary>An upload needs no flush. But nothing stops a stale worker's, so it takes them away itself.</summary>
    public void Flush()
    {
        if (IsLatest)
            return;
        Together.ForEach(objects.Below(folder), file => objects.Delete(file.Address));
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
        PlannedCopy[] files = Together.Select(paths, path => Plan(Path.GetFileName(path), path));
        using (Stream stream = Create(RecordName))
            writeRecord(
                stream,
                [.. files.Select(file => new FileStamp(file.Path, file.Source.Length, file.Source.Version))]
            );

        PlannedCopy[] copies = [.. files, Plan(RecordName, recordPath)];
        if (!state.TryWrite(new(Phase.Won, copies), asRead) || !Publish(copies, Copy))
            throw new StaleAttemptException();

        // The commit is complete, and nobody need look at its copies again.
        objects.Delete(At(StateName));
    }

    /// <summary>Drops an open attempt, or finishes the copies of one that has won. Its objects may then go.</summary>
    public void Settle()
    {
        ServerProbe.RunOnce(objects, root);
        if (
            state.Update(found => found is { Phase: Phase.Open } ? new(Phase.Dropped, []) : null) is
            { Phase: Phase.Won } won
        )
            Publish(won.Copies, CopyIfLacking);
    }

    /// <summary>Where something newer has taken a file's place, the record stays away, and so the item is redone.
    /// </summary>
    private static bool Publish(IReadOnlyList<PlannedCopy> copies, Func<PlannedCopy, bool> copy) =>
        Together.Select([.. copies.SkipLast(1)], copy).All(isInPlace => isInPlace) && copy(copies[^1]);

    private PlannedCopy Plan(string name, string path) =>
        objects.Head(At(name)) is { } source ? new(name, source, path, objects.Head(Place(path))?.ETag)
        : IsLatest ? throw new FileNotFoundException($"{At(name)} is not there.")
        : throw new StaleAttemptException();

    private bool Copy(PlannedCopy copy) =>
        objects.Copy(At(copy.Name), copy.Source, Place(copy.Path), new(copy.Replaces));

    /// <summary>It looks first, since the plan may be old and some servers ignore a copy's condition.</summary>
    private bool CopyIfLacking(PlannedCopy copy)
    {
        StoredObject? there = objects.Head(Place(copy.Path));
        return there?.Version == copy.Source.Version || (there?.ETag == copy.Replaces && Copy(copy));
    }

    private string At(string name) => BucketStore.Within(folder, name);

    private string Place(string path) => BucketStore.Within(root, path);
}
