using DtiCluster.Pipelines.Output;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Records;

/// <summary>Reports what happens to the files that an earlier run wrote for the same item.</summary>
internal static class EarlierResults
{
    /// <summary>A warning, if the attempt is about to replace results that other steps made.</summary>
    public static string[] Replaced(IStorage storage, string root, IAttempt attempt, IEnumerable<string> written)
    {
        (string Path, string[] Steps)[] replaced =
        [
            .. from path in written
            where Sidecars.IsSidecar(path) && storage.Describe(Path.Combine(root, path)).Kind == EntryKind.File
            let steps = Sidecars.List(() => storage.OpenRead(Path.Combine(root, path)), Sidecars.Steps)
            where
                steps.Length > 0
                && !steps.SequenceEqual(Sidecars.List(() => attempt.OpenRead(Path.GetFileName(path)), Sidecars.Steps))
            select (path, steps),
        ];
        if (replaced is not [var first, ..])
            return [];
        string name = Path.GetFileNameWithoutExtension(first.Path);
        return
        [
            (
                replaced.Length == 1
                    ? $"It replaced a result of another pipeline: {name}"
                    : $"It replaced {replaced.Length} results of another pipeline, such as {name}"
            )
                + $", which was made by: {string.Join("; ", first.Steps)}. To keep both, use another output folder or desc=.",
        ];
    }

    /// <summary>Adds to the new record the earlier files that it leaves behind, and a warning about them.</summary>
    /// <param name="writtenLater">The files that later stages of this job may replace.</param>
    public static ItemRecord Note(
        IStorage storage,
        string root,
        ItemRecord earlier,
        ItemRecord record,
        IEnumerable<string> writtenLater
    )
    {
        string[] leftovers =
        [
            .. earlier
                .Outputs.Select(output => output.Path)
                .Concat(earlier.Leftovers)
                .Except(record.Outputs.Select(output => output.Path))
                .ExceptBy(writtenLater, OutputName.WithAnyModel)
                .Where(path =>
                    !ItemRecord.IsHidden(path) && storage.Describe(Path.Combine(root, path)).Kind == EntryKind.File
                ),
        ];
        if (leftovers.Length == 0)
            return record;
        string warning =
            $"{leftovers.Length} files of an earlier run, such as {Path.GetFileName(leftovers[0])}, are not part of "
            + "this pipeline and were not changed. Delete them if you do not need them.";
        return record with { Leftovers = leftovers, Remarks = [.. record.Remarks, warning] };
    }
}
