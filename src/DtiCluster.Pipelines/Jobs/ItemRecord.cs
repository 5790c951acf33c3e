using System.Text.Json;
using System.Text.Json.Serialization;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Storage;
using DtiCluster.Pipelines.Jobs.Items;

namespace DtiCluster.Pipelines.Jobs;

/// <summary>
/// What is known of a finished item. It is written after the item's files, and resuming trusts nothing else.
/// </summary>
/// <param name="Recipe">The steps, and the options that bear on the result.</param>
/// <param name="Outputs">Their paths are relative to the output folder, which may therefore be moved.</param>
internal sealed record ItemRecord(
    string JobId,
    IReadOnlyList<string> Recipe,
    IReadOnlyList<FileStamp> Inputs,
    IReadOnlyList<FileStamp> Outputs,
    OrderedDictionary<string, string> Measures,
    IReadOnlyList<string> Warnings
)
{
    public const int CurrentFormat = 1;

    [JsonPropertyOrder(-1)]
    public int Format { get; set; } = CurrentFormat;

    public string ProductVersion { get; set; } = Product.Version;

    public string? Error { get; init; }

    /// <summary>Files of earlier runs that this one did not make again.</summary>
    public IReadOnlyList<string> Leftovers { get; set; } = [];

    public static ItemRecord Failure(string jobId, string error) => new(jobId, [], [], [], [], []) { Error = error };

    /// <summary>Null if there is none, or it is damaged: the item is then done again.</summary>
    public static ItemRecord? Read(IStorage storage, string path)
    {
        if (storage.Describe(path).Kind != EntryKind.File)
            return null;
        try
        {
            using Stream stream = storage.OpenRead(path);
            using var json = JsonDocument.Parse(stream);
            int format = json.RootElement.GetProperty(nameof(Format)).GetInt32();
            return format <= CurrentFormat
                ? json.Deserialize(JobJson.Default.ItemRecord)
                : throw Product.FromNewerVersion(path, format, "Use that version, or choose another output folder.");
        }
        catch (Exception fault)
            when (fault is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            return null;
        }
    }

    public void Write(Stream stream) => JsonSerializer.Serialize(stream, this, JobJson.Default.ItemRecord);

    /// <summary>Whether doing the item again would give the files that are there.</summary>
    public bool Holds(IStorage storage, string root, IReadOnlyList<string> recipe, IReadOnlyList<FileStamp> inputs) =>
        ProductVersion == Product.Version
        && Recipe.SequenceEqual(recipe)
        && Inputs.SequenceEqual(inputs)
        && Outputs.All(output => output.IsCurrent(storage, root));
}

/// <summary>A file's fingerprint: its size and its time of change, after symbolic links.</summary>
internal sealed record FileStamp(string Path, long Length, long ModifiedTicks)
{
    /// <param name="root">Where a relative path starts.</param>
    public static FileStamp Of(IStorage storage, string root, string path)
    {
        Entry entry = storage.Describe(System.IO.Path.Combine(root, path));
        return new(path, entry.Length, entry.Modified.Ticks);
    }

    public bool IsCurrent(IStorage storage, string root) => Of(storage, root, Path) == this;
}

[JsonSourceGenerationOptions(RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(ItemRecord))]
[JsonSerializable(typeof(Assignment))]
[JsonSerializable(typeof(IReadOnlyList<Scan>), TypeInfoPropertyName = "Scans")]
internal sealed partial class JobJson : JsonSerializerContext;
