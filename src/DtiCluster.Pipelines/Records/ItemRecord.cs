using System.Text.Json;
using System.Text.Json.Serialization;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Records;

/// <summary>
/// What is known of a finished item. It is written after the item's files, and resuming trusts nothing else.
/// </summary>
/// <param name="CacheKey">The steps, and the options that bear on the result.</param>
/// <param name="Outputs">Their paths are relative to the output folder, which may therefore be moved.</param>
internal sealed record ItemRecord(
    string JobId,
    IReadOnlyList<string> CacheKey,
    IReadOnlyList<FileStamp> Inputs,
    IReadOnlyList<FileStamp> Outputs,
    OrderedDictionary<string, string> Measures,
    IReadOnlyList<string> Warnings
)
{
    public const int CurrentFormat = 2;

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

    /// <summary>Null if there is none, or it is damaged: the item is then done again.</summary>
    public static ItemRecord? Read(IStorage storage, string path) =>
        VersionedJson.Read(storage, path, CurrentFormat, (json, format) =>
            format == 1
                ? json.Deserialize(RecordJson.Default.Format1)?.Migrated()
                : json.Deserialize(RecordJson.Default.ItemRecord)
        );

    public void Write(Stream stream) => JsonSerializer.Serialize(stream, this, RecordJson.Default.ItemRecord);

    /// <summary>Whether doing the item again would give the files that are there.</summary>
    public bool Holds(IStorage storage, string root, IReadOnlyList<string> cacheKey, IReadOnlyList<FileStamp> inputs) =>
        ProductVersion == Product.Version
        && CacheKey.SequenceEqual(cacheKey)
        && Inputs.SequenceEqual(inputs)
        && Outputs.All(output => output.IsCurrent(storage, root));
}

/// <summary>A record of format 1, in which a file's version was its time of change.</summary>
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
[JsonSerializable(typeof(Format1))]
[JsonSerializable(typeof(Listing))]
internal sealed partial class RecordJson : JsonSerializerContext;
