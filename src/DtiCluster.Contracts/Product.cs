using System.Text.Json.Nodes;

namespace DtiCluster;

/// <summary>The product's name and version, as written to its output.</summary>
internal static class Product
{
    public const string Name = "DtiCluster";

    public static string Version { get; } = typeof(Product).Assembly.GetName().Version!.ToString(3);

    /// <summary>Creates the error for a file whose format is newer than this version supports.</summary>
    public static InputException FromNewerVersion(string path, int format, string fix) =>
        new(path, $"a newer {Name} wrote it, in format {format}", fix);

    /// <summary>Returns the GeneratedBy entry that BIDS requires of a derivative.</summary>
    public static JsonArray GeneratedBy() => new(new JsonObject { [nameof(Name)] = Name, [nameof(Version)] = Version });
}
