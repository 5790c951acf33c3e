using System.Text.Json;

namespace DtiCluster.Pipelines.Records;

/// <summary>The provenance keys in the sidecars of results, which every version has written.</summary>
internal static class Sidecars
{
    public const string Steps = "Steps";
    public const string Sources = "Sources";

    /// <summary>The key for the names of the scans in a cohort's result. Before version 0.3 they were its sources.</summary>
    public const string Scans = "Scans";

    public static string[] ScansOf(Func<Stream> open) =>
        List(open, Scans) is [_, ..] scans ? scans : List(open, Sources);

    public static bool IsSidecar(string path) => path.EndsWith(".json", StringComparison.Ordinal);

    /// <summary>Reads a list from a sidecar. It is empty if the file cannot be read or has no such key.</summary>
    public static string[] List(Func<Stream> open, string key)
    {
        try
        {
            using Stream stream = open();
            using var json = JsonDocument.Parse(stream);
            return [.. json.RootElement.GetProperty(key).EnumerateArray().Select(entry => entry.ToString())];
        }
        catch (Exception fault)
            when (fault
                    is JsonException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or IOException
                        or UnauthorizedAccessException
                        or InputException
            )
        {
            return [];
        }
    }
}
