using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using DtiCluster.Contracts;
using DtiCluster.Storage.Buckets.Objects;

namespace DtiCluster.Storage.Buckets;

/// <summary>A small JSON object that several nodes change by compare-and-swap on its ETag.</summary>
internal sealed class SharedState<T>(ObjectClient objects, string address, JsonTypeInfo<T> type)
    where T : Versioned
{
    private const int MaxReads = 20;
    private const int MaxUnexplainedRefusals = 8;
    private const int MaxDoublings = 4;

    /// <returns>The value, or null if there is none, and the condition under which it may be replaced.</returns>
    public (T? Value, Expected AsRead) Read()
    {
        for (int reads = 1; ; reads++)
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
            catch (ConditionException) when (reads < MaxReads)
            {
                // The object changed between two range requests.
                BackOff(reads);
            }
        }
    }

    /// <summary>
    /// Reads, changes and writes the value, and starts again whenever another node has written first.
    /// </summary>
    /// <param name="change">Returns the new value, or null to leave it alone.</param>
    /// <returns>The value afterwards.</returns>
    public T? Update(Func<T?, T?> change)
    {
        var clock = Stopwatch.StartNew();
        Expected? refused = null;
        for (int tries = 0, unexplained = 0; clock.Elapsed < objects.Settings.ContentionTime; BackOff(tries++))
        {
            (T? found, Expected asRead) = Read();
            if (change(found) is not { } changed)
                return found;
            if (TryWrite(changed, asRead))
                return changed;

            // If the object is still as it was, no other node's write explains the refusal.
            unexplained = asRead == refused ? unexplained + 1 : 0;
            refused = asRead;
            if (unexplained == MaxUnexplainedRefusals)
                throw new InputException(
                    address,
                    "the server keeps refusing a conditional write although the object has not changed",
                    "Check for a cache in front of the server, or write the results to a folder."
                );
        }

        throw new OutageException(
            $"{address}: other jobs keep changing it. Run fewer jobs at a time in this output folder."
        );
    }

    public bool TryWrite(T value, Expected asRead) =>
        objects.Put(address, JsonSerializer.SerializeToUtf8Bytes(value, type), asRead);

    private void BackOff(int tries) =>
        Thread.Sleep(
            objects.Settings.FirstRetryDelay * (1 << Math.Min(tries, MaxDoublings)) * Random.Shared.NextDouble()
        );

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
