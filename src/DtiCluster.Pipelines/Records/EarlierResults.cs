using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Records;

/// <summary>Tells users what becomes of the files that an earlier run wrote for the same item.</summary>
internal static class EarlierResults
{
    /// <summary>The new record, with the files that it leaves behind and a warning of them.</summary>
    /// <param name="writtenLater">What later stages of this job may replace.</param>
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
                .Except(writtenLater)
                .Where(path =>
                    !ItemRecord.IsHidden(path) && storage.Describe(Path.Combine(root, path)).Kind == EntryKind.File
                ),
        ];
        if (leftovers.Length == 0)
            return record;
        string warning =
            $"{leftovers.Length} files of an earlier run, such as {Path.GetFileName(leftovers[0])}, are no part of "
            + "this pipeline and were left as they were. Delete them if you do not need them.";
        return record with { Leftovers = leftovers, Warnings = [.. record.Warnings, warning] };
    }
}
