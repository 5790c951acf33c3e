using System.Text.Json.Nodes;

namespace DtiCluster;

/// <summary>How the product names itself in what it writes.</summary>
internal static class Product
{
    public const string Name = "DtiCluster";

    public static string Version { get; } = typeof(Product).Assembly.GetName().Version!.ToString(3);

    /// <summary>The refusal of a stored format that this version does not know.</summary>
    public static InputException FromNewerVersion(string path, int format, string fix) =>
        new(path, $"a newer {Name} wrote it, in format {format}", fix);

    /// <summary>The entry that BIDS asks of a derivative.</summary>
    public static JsonArray GeneratedBy() => new(new JsonObject { [nameof(Name)] = Name, [nameof(Version)] = Version });
}
