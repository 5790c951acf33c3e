using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace DtiCluster.Formats.Writing;

/// <summary>Writes human-readable JSON, which is indented and identical on every system.</summary>
internal static class JsonOutput
{
    public static JsonArray Strings(IEnumerable<string> items) => [.. items.Select(item => JsonValue.Create(item))];

    public static JsonArray Numbers(IEnumerable<double> items) => [.. items.Select(item => JsonValue.Create(item))];

    public static void Write(Stream stream, JsonNode content)
    {
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var writer = new Utf8JsonWriter(stream, options))
            content.WriteTo(writer);
        stream.WriteByte((byte)'\n');
    }
}
