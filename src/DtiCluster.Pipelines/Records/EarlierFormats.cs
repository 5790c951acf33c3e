using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Records;

/// <summary>A resume record of format 1, in which a file's version was its modification time.</summary>
internal sealed record RecordFormat1(
    string JobId,
    string[] Recipe,
    RecordFormat1.Stamp[] Inputs,
    RecordFormat1.Stamp[] Outputs,
    OrderedDictionary<string, string> Measures,
    string[] Warnings,
    string ProductVersion,
    string? Error,
    string[] Leftovers
)
{
    public ItemRecord Migrated() =>
        new RecordFormat2(
            JobId,
            Recipe,
            Migrated(Inputs),
            Migrated(Outputs),
            Measures,
            Warnings,
            ProductVersion,
            Error,
            Leftovers
        ).Migrated();

    private static FileStamp[] Migrated(Stamp[] stamps) =>
        Array.ConvertAll(stamps, stamp => new FileStamp(stamp.Path, stamp.Length, $"{stamp.ModifiedTicks}"));

    internal sealed record Stamp(string Path, long Length, long ModifiedTicks);
}

/// <summary>A resume record of format 2, which described an item as a whole, and had no content hashes.</summary>
internal sealed record RecordFormat2(
    string JobId,
    string[] CacheKey,
    FileStamp[] Inputs,
    FileStamp[] Outputs,
    OrderedDictionary<string, string> Measures,
    string[] Warnings,
    string ProductVersion,
    string? Error,
    string[] Leftovers,
    bool Reported = false,
    bool Converged = false
)
{
    public ItemRecord Migrated() =>
        new(
            JobId,
            [new(string.Join("; ", CacheKey), Key: "", Inputs, Outputs, Measures, []) { Reported = Reported }],
            Warnings
        )
        {
            ProductVersion = ProductVersion,
            Error = Error,
            Leftovers = Leftovers,
            Converged = Converged,
        };
}

/// <summary>A folder listing of format 1, whose failures are resume records of format 2.</summary>
internal sealed record ListingFormat1(ListingFormat1.OldScan[] Scans, ListingFormat1.OldGroup? Group)
{
    public Listing Migrated() =>
        new(
            [.. Scans.Select(scan => new ListedScan(scan.Source, scan.Attributes, scan.Origin, Migrated(scan.Items)))],
            Group is null ? null : new(Group.Origin, Group.Calls, Migrated(Group.Items))
        );

    private static ListedItem[] Migrated(OldItem[] items) =>
        Array.ConvertAll(items, item => new ListedItem(item.Name, item.Failure?.Migrated()));

    internal sealed record OldScan(
        string Source,
        Dictionary<string, string> Attributes,
        Origin? Origin,
        OldItem[] Items
    );

    internal sealed record OldGroup(Origin Origin, string[] Calls, OldItem[] Items);

    internal sealed record OldItem(string Name, RecordFormat2? Failure);
}
