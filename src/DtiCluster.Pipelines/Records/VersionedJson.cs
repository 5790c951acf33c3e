using System.Text.Json;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Records;

/// <summary>Reads the bookkeeping files, each of which starts with its format version.</summary>
internal static class VersionedJson
{
    /// <summary>
    /// Reads a file, or returns null if it is missing or damaged. A file from a later version is rejected.
    /// </summary>
    /// <param name="read">Converts the document, given its format version.</param>
    public static T? Read<T>(IStorage storage, string path, int currentFormat, Func<JsonDocument, int, T?> read)
        where T : class
    {
        if (storage.Describe(path).Kind != EntryKind.File)
            return null;
        try
        {
            using Stream stream = storage.OpenRead(path);
            using var json = JsonDocument.Parse(stream);
            int format = json.RootElement.GetProperty("Format").GetInt32();
            return format <= currentFormat
                ? read(json, format)
                : throw Product.FromNewerVersion(path, format, "Use that version, or choose another output folder.");
        }
        catch (Exception fault)
            when (fault is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            return null;
        }
    }
}
