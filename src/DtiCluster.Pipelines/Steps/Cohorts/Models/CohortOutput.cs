using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Steps.Cohorts.Models;

/// <summary>The tables that a test writes to group/, and what it leaves for the report.</summary>
internal static class CohortOutput
{
    public static string TableName(string table, StepCall call) =>
        call.Desc is { } desc ? $"desc-{desc}_{table}.tsv" : $"{table}.tsv";

    public static void WriteTable(
        this CohortContext context,
        string table,
        string[] header,
        IEnumerable<IReadOnlyList<string>> rows
    ) => context.WriteFile(TableName(table, context.Call), stream => Tsv.Write(stream, header, rows));

    public static void WriteFinding(this CohortContext context, string summary, ReportFinding finding)
    {
        context.Findings.Measure(CohortContext.Finding, summary);
        context.WriteFile(
            OutputName.Other(ReportFinding.Ending(context.Call.Step.Name), context.Call.Desc),
            finding.Write
        );
    }
}
