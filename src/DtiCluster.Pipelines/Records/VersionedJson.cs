using System.Text.Json;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Records;

/// <summary>Reads the bookkeeping files, each of which starts with the number of its format.</summary>
internal static class VersionedJson
{
    /// <summary>Null if the file is missing or damaged. One from a later version is refused.</summary>
    /// <param name="read">Is given the file and its format.</param>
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
