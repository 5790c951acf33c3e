using System.Text.Json;
using DtiCluster.Formats.Storage;

namespace DtiCluster.Formats.Text;

/// <summary>Reads the JSON files of a BIDS dataset.</summary>
internal static class JsonFile
{
    public static JsonElement Read(IStorage storage, string path)
    {
        var lenient = new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
        try
        {
            using var document = JsonDocument.Parse(TextFile.Read(storage, path, Limits.HeaderBytes), lenient);
            return document.RootElement.Clone();
        }
        catch (JsonException fault)
        {
            throw new InputException(path, $"line {fault.LineNumber + 1} is not valid JSON", "Correct the file, or remove it.");
        }
    }

    /// <summary>The text under a chain of keys, as the file spells it, or null.</summary>
    public static string? TextAt(this JsonElement element, params ReadOnlySpan<string> keys)
    {
        foreach (string key in keys)
        {
            if (element.ValueKind != JsonValueKind.Object || !element.TryGetProperty(key, out element))
                return null;
        }
        return element.ValueKind == JsonValueKind.String ? element.GetString() : null;
    }
}
