using System.Text.Json.Serialization;

namespace DtiCluster.Rendering.Report;

/// <summary>
/// The content of the report. Page/data.js declares the same types for the script. Paths are relative to the output
/// folder.
/// </summary>
internal sealed record ReportData(
    string Title,
    string Product,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<ReportMeasure> Measures,
    IReadOnlyList<ReportScan> Scans,
    IReadOnlyList<ReportResult> Results,
    ReportMethods Methods
);

/// <summary>A quality measure, which is a column of cohort.tsv.</summary>
/// <param name="Factor">The factor that converts its values to <paramref name="Unit"/>.</param>
internal sealed record ReportMeasure(
    string Column,
    string Label,
    string Unit,
    double Factor,
    int Decimals,
    string Help
);

internal sealed record ReportScan(
    string Source,
    string? Error,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<ReportFlag> Flags,
    IReadOnlyDictionary<string, string> Measures,
    IReadOnlyDictionary<string, string> Attributes,
    IReadOnlyList<string> Files
)
{
    /// <summary>Why the scan is excluded, or null if it is not.</summary>
    public string? Exclusion { get; init; }
}

/// <param name="Reason">The reason for the flag, or null if one of the scan's warnings gives it.</param>
internal sealed record ReportFlag(string Column, string? Reason);

/// <summary>The result of a cohort step.</summary>
internal sealed record ReportResult(
    string Title,
    string? Error,
    IReadOnlyList<string> Warnings,
    string Summary,
    ReportFinding? Finding,
    IReadOnlyList<string> Files
);

/// <param name="Steps">The steps, in the syntax of --step.</param>
internal sealed record ReportMethods(string Paragraph, IReadOnlyList<string> References, IReadOnlyList<string> Steps);

// The default encoder escapes <, > and &, so no text can end the script element that holds the data.
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    GenerationMode = JsonSourceGenerationMode.Serialization
)]
[JsonSerializable(typeof(ReportData))]
internal sealed partial class ReportJson : JsonSerializerContext;
