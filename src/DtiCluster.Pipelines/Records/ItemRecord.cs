using System.Text.Json;
using System.Text.Json.Serialization;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Records;

/// <summary>The resume record of a finished item. It is written after the item's files, and resuming trusts nothing else.</summary>
/// <param name="JobId">The last job that computed any of its parts.</param>
/// <param name="Remarks">The warnings that belong to no single part.</param>
internal sealed record ItemRecord(string JobId, IReadOnlyList<PartRecord> Parts, IReadOnlyList<string> Remarks)
{
    public const int CurrentFormat = 3;

    [JsonPropertyOrder(-1)]
    public int Format { get; set; } = CurrentFormat;

    public string ProductVersion { get; set; } = Product.Version;

    public string? Error { get; init; }

    /// <summary>Whether the item ended its loop.</summary>
    public bool Converged { get; init; }

    /// <summary>The files of earlier runs that this one did not write again.</summary>
    public IReadOnlyList<string> Leftovers { get; set; } = [];

    [JsonIgnore]
    public IEnumerable<FileStamp> Inputs => Parts.SelectMany(part => part.Inputs);

    [JsonIgnore]
    public IEnumerable<FileStamp> Outputs => Parts.SelectMany(part => part.Outputs);

    /// <summary>The paths of the outputs that are meant for users.</summary>
    [JsonIgnore]
    public IEnumerable<string> Results => Outputs.Select(output => output.Path).Where(path => !IsHidden(path));

    /// <summary>The item's cells of cohort.tsv. The first part to measure a column fills it.</summary>
    [JsonIgnore]
    public OrderedDictionary<string, string> Measures =>
        new(Parts.SelectMany(part => part.Measures).DistinctBy(measure => measure.Key));

    [JsonIgnore]
    public IReadOnlyList<string> Warnings => [.. Remarks.Union(Parts.SelectMany(part => part.Warnings))];

    /// <summary>Whether an output is a cache, and not a result.</summary>
    public static bool IsHidden(string path) => path.StartsWith(IResultStore.Hidden, StringComparison.Ordinal);

    public static ItemRecord Failure(string jobId, string error) => new(jobId, [], []) { Error = error };

    /// <summary>Returns null if the record is missing or damaged, in which case the item is recomputed.</summary>
    public static ItemRecord? Read(IStorage storage, string path) =>
        VersionedJson.Read(storage, path, CurrentFormat, (json, format) => format switch
            {
                1 => json.Deserialize(RecordJson.Default.RecordFormat1)?.Migrated(),
                2 => json.Deserialize(RecordJson.Default.RecordFormat2)?.Migrated(),
                _ => json.Deserialize(RecordJson.Default.ItemRecord),
            });

    public void Write(Stream stream) => JsonSerializer.Serialize(stream, this, RecordJson.Default.ItemRecord);
}

/// <summary>What one part of an item read, wrote and found. A rerun keeps the parts that are still valid.</summary>
/// <param name="Call">The step with the parameters that affect the part, and with files by their names alone.</param>
/// <param name="Key">A hash of the call, of every other setting that affects the part, and of the keys of the parts before it that it depends on.</param>
/// <param name="Inputs">The files that it read: caches by their path in the output folder, others by their full path.</param>
/// <param name="Outputs">The files that it wrote, by their path in the output folder.</param>
internal sealed record PartRecord(
    string Call,
    string Key,
    IReadOnlyList<FileStamp> Inputs,
    IReadOnlyList<FileStamp> Outputs,
    OrderedDictionary<string, string> Measures,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>Whether it drew its pictures for the report.</summary>
    public bool Reported { get; init; }
}

/// <summary>What a worker leaves in an attempt for the coordinator to commit.</summary>
/// <param name="Record">The record. Of the files in the attempt, it has only the paths and hashes.</param>
/// <param name="Written">The paths of the files in the attempt. The record's other outputs are kept from an earlier run.</param>
/// <param name="News">Warnings about this run alone, which are not recorded.</param>
internal sealed record DraftRecord(ItemRecord Record, IReadOnlyList<string> Written, IReadOnlyList<string> News);

[JsonSourceGenerationOptions(RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(ItemRecord))]
[JsonSerializable(typeof(DraftRecord))]
[JsonSerializable(typeof(RecordFormat1))]
[JsonSerializable(typeof(RecordFormat2))]
[JsonSerializable(typeof(Listing))]
[JsonSerializable(typeof(ListingFormat1))]
internal sealed partial class RecordJson : JsonSerializerContext;
