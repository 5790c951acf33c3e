using System.Text.Json.Nodes;

namespace DtiCluster.Pipelines;

/// <summary>How the product names itself in what it writes.</summary>
internal static class Product
{
    public const string Name = "DtiCluster";

    public static string Version { get; } = typeof(Product).Assembly.GetName().Version!.ToString(3);

    /// <summary>The entry that BIDS asks of a derivative.</summary>
    public static JsonArray GeneratedBy() => new(new JsonObject { [nameof(Name)] = Name, [nameof(Version)] = Version });
}
