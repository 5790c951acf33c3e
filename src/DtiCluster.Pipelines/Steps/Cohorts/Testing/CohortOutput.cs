using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Steps.Cohorts.Testing;

/// <summary>Writes a cohort step's tables to group/, and leaves its finding for the report.</summary>
internal static class CohortOutput
{
    public static string FileName(string name, string? desc) => desc is null ? name : $"desc-{desc}_{name}";

    public static void WriteTable(
        this CohortContext context,
        string name,
        string? desc,
        string[] header,
        IEnumerable<IReadOnlyList<string>> rows
    ) => context.WriteFile(FileName(name, desc), stream => Tsv.Write(stream, header, rows));

    public static void WriteFinding(this CohortContext context, string summary, ReportFinding finding)
    {
        context.Findings.Measure(CohortContext.Finding, summary);
        context.WriteFile(
            OutputName.Other(ReportFinding.Ending(context.Call.Step.Name), context.Call.Desc),
            finding.Write
        );
    }
}
