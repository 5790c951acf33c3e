using System.Text;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Rendering.Report;

namespace DtiCluster.Pipelines.Reporting;

/// <summary>The methods paragraph, from what the steps declare of themselves.</summary>
internal static class MethodsText
{
    public static ReportMethods Of(Pipeline pipeline, IReadOnlyList<ScanRow> rows)
    {
        // A fit is implied for diffusion-weighted scans and skipped for tensors, and only a fit leaves a residual.
        int done = rows.Count(row => row.Error is null), fitted = rows.Count(row => row.Measures.ContainsKey("fit_residual"));
        IEnumerable<StepCall> stated = pipeline.Calls[0].Step.Reads is null ? pipeline.Calls.Prepend(StepCall.Parse("fit", "")) : pipeline.Calls;
        StepCall[] calls = [.. stated.Where(call => call.Step.Reads != ScanKind.Diffusion || fitted > 0)];
        List<string> references = [.. calls.SelectMany(call => call.Step.Citations).Distinct()];

        var text = new StringBuilder($"{Were(done)} processed with {Product.Name} {Product.Version}");
        text.Append(done < rows.Count ? $"; {rows.Count - done} more could not be. " : ". ");
        if (!pipeline.IsAnatomical && fitted < done)
            text.Append(fitted == 0 ? "The tensors were read from files. " : $"{Were(done - fitted)} given as tensors, and not fitted. ");
        text.AppendJoin(' ', calls.Select((call, index) => Sentence(index == 0 ? "First" : index == calls.Length - 1 ? "Last" : "Then", call, references)));
        if (fitted > 0)
            text.Append($" {Product.Name} applied no correction for motion, eddy currents or susceptibility.");
        return new(text.ToString(), references, [.. calls.Select(call => call.ToString())]);
    }

    private static string Were(int scans) => scans == 1 ? "One scan was" : $"{scans} scans were";

    private static string Sentence(string when, StepCall call, List<string> references)
    {
        string settings = call.Files.Aggregate(
            call.ToString()[call.Step.Name.Length..].Trim(), (text, file) => text.Replace(file, Path.GetFileName(file), StringComparison.Ordinal));
        string cited = string.Join(", ", call.Step.Citations.Select(work => references.IndexOf(work) + 1).Order());
        string summary = char.ToLowerInvariant(call.Step.Summary[0]) + call.Step.Summary[1..].TrimEnd('.');
        return $"{when}, “{call.Step.Name}” {summary}{(settings == "" ? "" : $" ({settings})")}{(cited == "" ? "" : $" [{cited}]")}.";
    }
}
