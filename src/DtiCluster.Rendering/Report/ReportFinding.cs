using System.Text.Json;
using System.Text.Json.Serialization;

namespace DtiCluster.Rendering.Report;

/// <summary>The tables and plots that a cohort step leaves for the report, in a file beside its results.</summary>
internal sealed record ReportFinding(IReadOnlyList<ReportTable> Tables, ReportPlots? Plots)
{
    private const int CurrentFormat = 1;

    public int Format { get; init; } = CurrentFormat;

    /// <summary>How the file's name ends.</summary>
    public static string Ending(string step) => $"{step}.json";

    /// <summary>Null if the file is damaged, or of another format.</summary>
    public static ReportFinding? Read(Stream stream)
    {
        try
        {
            return
                JsonSerializer.Deserialize(stream, FindingJson.Default.ReportFinding)
                    is { Format: CurrentFormat } finding
                ? finding
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public void Write(Stream stream) => JsonSerializer.Serialize(stream, this, FindingJson.Default.ReportFinding);
}

/// <param name="Rows">The first is the header.</param>
internal sealed record ReportTable(string Title, string Note, IReadOnlyList<string[]> Rows)
{
    /// <summary>The end of a note, if not all are shown.</summary>
    public static string Cut(int count, int shown) =>
        count > shown ? $" Only the first {shown} of {count:N0} are shown." : "";
}

/// <summary>Plots of a value of each subject, or of each of its sessions, against what was tested.</summary>
/// <param name="Groups">None for a slope.</param>
/// <param name="Places">For each dot, the number of its group, or for a slope its value.</param>
/// <param name="Subjects">For each dot, the number of its subject. A subject's dots are consecutive.</param>
internal sealed record ReportPlots(
    string Note,
    string Column,
    IReadOnlyList<string> Groups,
    string[] Names,
    double[] Places,
    int[] Subjects,
    ReportPlot[] Each
);

/// <param name="Values">Null where a dot has none.</param>
internal sealed record ReportPlot(string Title, string Note, float?[] Values);

[JsonSourceGenerationOptions(RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(ReportFinding))]
internal sealed partial class FindingJson : JsonSerializerContext;
