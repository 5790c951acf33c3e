using System.Text.Json;
using DtiCluster.Storage;

namespace DtiCluster.Formats.Text;

/// <summary>Reads the JSON files of a BIDS dataset.</summary>
internal static class JsonFile
{
    public static JsonElement Read(IStorage storage, string path)
    {
        var lenient = new JsonDocumentOptions
        {
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
        };
        try
        {
            using var document = JsonDocument.Parse(TextFile.Read(storage, path, Limits.HeaderBytes), lenient);
            return document.RootElement.Clone();
        }
        catch (JsonException fault)
        {
            throw new InputException(
                path,
                $"line {fault.LineNumber + 1} is not valid JSON",
                "Correct the file, or remove it."
            );
        }
    }

    /// <summary>The string at a path of keys, or null.</summary>
    public static string? TextAt(this JsonElement element, params string[] keys) =>
        At(element, keys, value => value.ValueKind == JsonValueKind.String ? value.GetString() : null);

    public static double? NumberAt(this JsonElement element, params string[] keys) =>
        At<double?>(element, keys, value =>
            value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double x) ? x : null
        );

    /// <summary>The array of numbers at a path of keys, or null if there is anything else.</summary>
    public static double[]? NumbersAt(this JsonElement element, params string[] keys) =>
        At<double[]>(element, keys, value =>
            value.ValueKind == JsonValueKind.Array && value.EnumerateArray().All(entry => entry.NumberAt() is not null)
                ? [.. value.EnumerateArray().Select(entry => entry.GetDouble())]
                : null
        );

    private static T? At<T>(JsonElement element, string[] keys, Func<JsonElement, T?> read)
    {
        try
        {
            return keys.All(key =>
                element.ValueKind == JsonValueKind.Object && element.TryGetProperty(key, out element)
            )
                ? read(element)
                : default;
        }
        catch (InvalidOperationException)
        {
            // An unpaired surrogate escape is detected only when the string is read.
            return default;
        }
    }
}
