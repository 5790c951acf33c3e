using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Buckets;

/// <summary>A small JSON object that several nodes change, each only if it is still as that node read it.</summary>
internal sealed class SharedState<T>(ObjectClient objects, string address, JsonTypeInfo<T> type)
    where T : Versioned
{
    /// <returns>Null if there is none; and what a change of it must find in place.</returns>
    public (T? Value, Expected AsRead) Read()
    {
        while (true)
        {
            try
            {
                using var stream = new ObjectReader(objects, address);
                return (Parse(stream), new(stream.ETag));
            }
            catch (FileNotFoundException)
            {
                return (null, Expected.Nothing);
            }
            catch (ConditionException)
            {
                // It changed between two ranges.
            }
        }
    }

    public bool TryWrite(T value, Expected asRead) =>
        objects.Put(address, JsonSerializer.SerializeToUtf8Bytes(value, type), asRead);

    private T Parse(Stream stream)
    {
        try
        {
            using var json = JsonDocument.Parse(stream);
            int format = json.RootElement.GetProperty(nameof(Versioned.Format)).GetInt32();
            return format <= Versioned.CurrentFormat
                ? json.Deserialize(type)!
                : throw Product.FromNewerVersion(address, format, "Use that version, or choose another output folder.");
        }
        catch (Exception fault)
            when (fault is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InputException(address, "it is damaged", "Delete it while no job is running, and run again.");
        }
    }
}

internal abstract record Versioned
{
    public const int CurrentFormat = 1;

    [JsonPropertyOrder(-1)]
    public int Format { get; set; } = CurrentFormat;
}

[JsonSourceGenerationOptions(
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    UseStringEnumConverter = true
)]
[JsonSerializable(typeof(AttemptState))]
[JsonSerializable(typeof(LeaseTable))]
internal sealed partial class BucketJson : JsonSerializerContext;
