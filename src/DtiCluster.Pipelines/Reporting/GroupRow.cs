using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>How one of the cohort's steps ended.</summary>
/// <param name="Files">Relative to the output folder.</param>
internal sealed record GroupRow(
    StepCall Call,
    string? Error,
    IReadOnlyList<string> Files,
    IReadOnlyList<string> Warnings,
    OrderedDictionary<string, string> Measures
);
