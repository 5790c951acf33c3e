using System.Text.Json;
using System.Text.Json.Serialization;

namespace DtiCluster.Rendering.Report;

/// <summary>The tables and plots that a cohort step writes for the report, in a file beside its results.</summary>
internal sealed record ReportFinding(IReadOnlyList<ReportTable> Tables, ReportPlots? Plots)
{
    private const int CurrentFormat = 1;

    public int Format { get; init; } = CurrentFormat;

    /// <summary>The plots that follow the second and later tables, where those have any.</summary>
    public IReadOnlyList<ReportPlots?>? MorePlots { get; init; }

    /// <summary>The suffix of the file's name.</summary>
    public static string Ending(string step) => $"{step}.json";

    /// <summary>Reads the file, or returns null if it is damaged or has another format version.</summary>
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

/// <param name="Rows">The rows, starting with the header.</param>
internal sealed record ReportTable(string Title, string Note, IReadOnlyList<string[]> Rows)
{
    /// <summary>A sentence to append to the note if the table is truncated.</summary>
    public static string Cut(int count, int shown) =>
        count > shown ? $" Only the first {shown} of {count:N0} are shown." : "";
}

/// <summary>Plots of one value per subject or session against the tested variable.</summary>
/// <param name="Groups">The group names, or an empty list for a continuous variable.</param>
/// <param name="Places">For each dot, the index of its group or its value of the continuous variable.</param>
/// <param name="Subjects">For each dot, the index of its subject. A subject's dots are consecutive.</param>
internal sealed record ReportPlots(
    string Note,
    string Column,
    IReadOnlyList<string> Groups,
    string[] Names,
    double[] Places,
    int[] Subjects,
    ReportPlot[] Each
)
{
    /// <summary>A second variable, by which the dots are coloured.</summary>
    public ReportSeries? Series { get; init; }
}

/// <param name="Indices">For each dot, the index of its series among the names.</param>
internal sealed record ReportSeries(string Column, IReadOnlyList<string> Names, int[] Indices);

/// <param name="Values">The value of each dot, or null if it is missing.</param>
internal sealed record ReportPlot(string Title, string Note, float?[] Values);

[JsonSourceGenerationOptions(RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(ReportFinding))]
internal sealed partial class FindingJson : JsonSerializerContext;
