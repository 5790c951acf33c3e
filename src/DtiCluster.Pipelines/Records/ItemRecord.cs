using System.Text.Json;
using System.Text.Json.Serialization;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Records;

/// <summary>
/// The resume record of a finished item. It is written after the item's files, and resuming trusts nothing else.
/// </summary>
/// <param name="CacheKey">The steps, and the options that affect the result.</param>
/// <param name="Inputs">The files that it read: caches by their path in the output folder, others by their full path.</param>
/// <param name="Outputs">The files that it wrote, by their path in the output folder.</param>
internal sealed record ItemRecord(
    string JobId,
    IReadOnlyList<string> CacheKey,
    IReadOnlyList<FileStamp> Inputs,
    IReadOnlyList<FileStamp> Outputs,
    OrderedDictionary<string, string> Measures,
    IReadOnlyList<string> Warnings
)
{
    public const int CurrentFormat = 3;

    [JsonPropertyOrder(-1)]
    public int Format { get; set; } = CurrentFormat;

    public string ProductVersion { get; set; } = Product.Version;

    public string? Error { get; init; }

    /// <summary>Whether it was done with its pictures for the report.</summary>
    public bool Reported { get; init; }

    /// <summary>Whether it ended its loop.</summary>
    public bool Converged { get; init; }

    /// <summary>Files of earlier runs that this one did not make again.</summary>
    public IReadOnlyList<string> Leftovers { get; set; } = [];

    /// <summary>The outputs that are for users.</summary>
    [JsonIgnore]
    public IEnumerable<string> Results => Outputs.Select(output => output.Path).Where(path => !IsHidden(path));

    /// <summary>Whether an output is a cache, and no result.</summary>
    public static bool IsHidden(string path) => path.StartsWith(IResultStore.Hidden, StringComparison.Ordinal);

    public static ItemRecord Failure(string jobId, string error) => new(jobId, [], [], [], [], []) { Error = error };

    /// <summary>Returns null if the record is missing or damaged, in which case the item is recomputed.</summary>
    public static ItemRecord? Read(IStorage storage, string path) =>
        VersionedJson.Read(storage, path, CurrentFormat, (json, format) => format == 1
                ? json.Deserialize(RecordJson.Default.Format1)?.Migrated()
            // Format 2 differs only in that its stamps have no hashes, so its content counts as unknown.
            : json.Deserialize(RecordJson.Default.ItemRecord) is { } record ? record with { Format = CurrentFormat }
            : null);

    public void Write(Stream stream) => JsonSerializer.Serialize(stream, this, RecordJson.Default.ItemRecord);

    /// <summary>Checks that computing the item again would give the files that are there.</summary>
    /// <param name="inputs">The paths of the files that it would read now.</param>
    /// <param name="confirm">Gives the current stamp of a path if it has the stamped content, and otherwise null.</param>
    /// <returns>This record with current stamps, or null if anything has changed.</returns>
    public ItemRecord? Confirm(
        IReadOnlyList<string> cacheKey,
        IReadOnlyList<string> inputs,
        Func<FileStamp, string, FileStamp?> confirm
    )
    {
        if (
            ProductVersion != Product.Version
            || !CacheKey.SequenceEqual(cacheKey)
            || !Inputs.Select(input => NameOf(input.Path)).SequenceEqual(inputs.Select(NameOf))
        )
            return null;

        FileStamp[] confirmed =
        [
            .. Inputs
                .Zip(inputs, confirm)
                .Concat(Outputs.Select(output => confirm(output, output.Path)))
                .TakeWhile(stamp => stamp is not null)
                .OfType<FileStamp>(),
        ];
        return confirmed.Length == Inputs.Count + Outputs.Count
            ? this with
            {
                Inputs = confirmed[..Inputs.Count],
                Outputs = confirmed[Inputs.Count..],
            }
            : null;
    }

    /// <summary>
    /// The part of an input's path that belongs to its identity. Its folder does not, so that it may move. Its name
    /// does, since that can decide how it is read, and a cache's folder names its scan.
    /// </summary>
    private static string NameOf(string path) => IsHidden(path) ? path : Path.GetFileName(path);
}

/// <summary>What a worker leaves in an attempt for the coordinator to commit.</summary>
/// <param name="Record">The record. Of a new result's outputs it has only the paths and hashes.</param>
/// <param name="IsReused">Whether the earlier result was confirmed by hashing, so that only its stamps are new.</param>
internal sealed record DraftRecord(ItemRecord Record, bool IsReused);

/// <summary>A record of format 1, in which a file's version was its modification time.</summary>
internal sealed record Format1(
    string JobId,
    string[] Recipe,
    Format1.Stamp[] Inputs,
    Format1.Stamp[] Outputs,
    OrderedDictionary<string, string> Measures,
    string[] Warnings,
    string ProductVersion,
    string? Error,
    string[] Leftovers
)
{
    public ItemRecord Migrated() =>
        new(JobId, Recipe, Migrated(Inputs), Migrated(Outputs), Measures, Warnings)
        {
            ProductVersion = ProductVersion,
            Error = Error,
            Leftovers = Leftovers,
        };

    private static FileStamp[] Migrated(Stamp[] stamps) =>
        Array.ConvertAll(stamps, stamp => new FileStamp(stamp.Path, stamp.Length, $"{stamp.ModifiedTicks}"));

    internal sealed record Stamp(string Path, long Length, long ModifiedTicks);
}

[JsonSourceGenerationOptions(RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(ItemRecord))]
[JsonSerializable(typeof(DraftRecord))]
[JsonSerializable(typeof(Format1))]
[JsonSerializable(typeof(Listing))]
internal sealed partial class RecordJson : JsonSerializerContext;
