using System.Text.Json;
using System.Text.Json.Serialization;
using DtiCluster.Contracts;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Records;

/// <summary>
/// The scans and cohort steps that an output folder's table and report cover, from all jobs. Their details come from
/// their records. A job changes the listing only while it has leased the table.
/// </summary>
internal sealed record Listing(IReadOnlyList<ListedScan> Scans, ListedGroup? Group)
{
    private const int CurrentFormat = 2;

    private static readonly string Place = Path.Combine(IResultStore.Hidden, "listing.json");

    [JsonPropertyOrder(-1)]
    public int Format { get; set; } = CurrentFormat;

    /// <summary>
    /// Reads the listing. It is empty if the file is missing or damaged; scans are then found from their records alone.
    /// </summary>
    public static Listing Read(IStorage storage, string root) =>
        VersionedJson.Read(storage, Path.Combine(root, Place), CurrentFormat, (json, format) =>
            format == 1
                ? json.Deserialize(RecordJson.Default.ListingFormat1)?.Migrated()
                : json.Deserialize(RecordJson.Default.Listing)
        ) ?? new([], null);

    /// <summary>The results that belong to the folder's present table, by their paths in it. Null if it has no listing.</summary>
    public static HashSet<string>? CurrentResults(IStorage storage, string root)
    {
        Listing listing = Read(storage, root);
        IEnumerable<ListedItem> items = listing
            .Scans.SelectMany(scan => scan.Items)
            .Concat(listing.Group is { IsOutdated: false } group ? group.Items : []);
        return listing.Scans.Count == 0
            ? null
            :
            [
                .. items
                    .Where(item => item.Failure is null)
                    .SelectMany(item =>
                        ItemRecord.Read(storage, Path.Combine(root, JobRecords.PathOf(item.Name)))?.Results ?? []
                    ),
            ];
    }

    public void Write(IResultStore store) =>
        store.Put(Place, stream => JsonSerializer.Serialize(stream, this, RecordJson.Default.Listing));
}

/// <param name="Origin">
/// The job that listed the scan, or null if none did, as for a scan of version 0.1 or of a killed job.
/// </param>
/// <param name="Items">Its passes and rounds, in order. Only the last may have failed.</param>
internal sealed record ListedScan(
    string Source,
    IReadOnlyDictionary<string, string> Attributes,
    Origin? Origin,
    IReadOnlyList<ListedItem> Items
)
{
    /// <summary>Why the scan is excluded, in which case it has no items. Null if it is not.</summary>
    public string? Exclusion { get; init; }

    /// <summary>The cells that its steps took their parameters from, if any.</summary>
    public IReadOnlyDictionary<string, string>? Cells { get; init; }
}

/// <param name="Calls">For each item, its step as it is written on the command line.</param>
internal sealed record ListedGroup(Origin Origin, IReadOnlyList<string> Calls, IReadOnlyList<ListedItem> Items)
{
    /// <summary>For each scan that went into the results, a hash of its files, first pass and attributes. Null in format 1.</summary>
    public IReadOnlyDictionary<string, string>? Basis { get; init; }

    /// <summary>Whether the pipeline or a scan has changed since, as the last job found.</summary>
    public bool IsOutdated { get; init; }
}

/// <param name="Failure">
/// The record of a failure. It is kept here because a job's own files are deleted when the job ends.
/// </param>
internal sealed record ListedItem(string Name, ItemRecord? Failure);

/// <summary>The input and the pipeline of the job that made a result.</summary>
internal sealed record Origin(string Input, IReadOnlyList<string> Steps)
{
    public bool HasStepsOf(Origin other) => Steps.SequenceEqual(other.Steps);

    /// <summary>Whether a job's input is this one: at the same path, or moved, so that nothing is left at the old path.</summary>
    public bool HasInput(IStorage storage, string input)
    {
        try
        {
            return Input == input || storage.Describe(Input).Kind == EntryKind.Missing;
        }
        catch (Exception fault) when (fault is InputException or OutageException)
        {
            // The old path lies beyond this node's reach, so it may still hold a different cohort.
            return false;
        }
    }
}
