using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>The outcome of one cohort step.</summary>
/// <param name="Files">The step's result files, relative to the output folder.</param>
internal sealed record GroupRow(
    StepCall Call,
    string? Error,
    IReadOnlyList<string> Files,
    IReadOnlyList<string> Warnings,
    OrderedDictionary<string, string> Measures
);
