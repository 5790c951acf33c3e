using System.Text;
using System.Text.Json;

namespace DtiCluster.Rendering.Report;

/// <summary>
/// Writes the report as one HTML file that holds its data, style and script, and refers only to pictures beside it.
/// </summary>
internal static class ReportPage
{
    // The script modules, in dependency order. They are concatenated because a page opened from disk may not import
    // modules.
    private static readonly string[] Modules =
    [
        "dom.js",
        "data.js",
        "plot.js",
        "table.js",
        "finding.js",
        "cohort.js",
        "scan.js",
        "main.js",
    ];

    public static void Write(Stream stream, ReportData data)
    {
        string script = string.Join(
            '\n',
            Modules.SelectMany(Lines).Where(line => !line.StartsWith("import ", StringComparison.Ordinal))
        );
        string[] around = string.Join('\n', Lines("report.html"))
            .Replace("/* style */", string.Join('\n', Lines("report.css")), StringComparison.Ordinal)
            .Replace("/* script */", script, StringComparison.Ordinal)
            .Split("/* data */");
        stream.Write(Encoding.UTF8.GetBytes(around[0]));
        using (var writer = new Utf8JsonWriter(stream))
            JsonSerializer.Serialize(writer, data, ReportJson.Default.ReportData);
        stream.Write(Encoding.UTF8.GetBytes(around[1]));
    }

    private static string[] Lines(string name)
    {
        using var reader = new StreamReader(Embedded.Open(name));
        return reader.ReadToEnd().ReplaceLineEndings("\n").Split('\n');
    }
}
