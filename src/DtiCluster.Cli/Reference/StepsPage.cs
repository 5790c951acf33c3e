using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;

namespace DtiCluster.Cli.Reference;

/// <summary>The reference page of the steps.</summary>
internal static class StepsPage
{
    public static string Markdown() =>
        string.Join(
            '\n',
            [
                "# Steps",
                "",
                "<!-- Generated from the steps' declarations by `dticluster steps --write-docs .` -->",
                "",
                "[Running jobs](running.md) shows how steps are combined into pipelines, and [Methods](methods.md) gives their formulas.",
                "",
                "| Preset | Steps |",
                "|---|---|",
                .. PipelineFile.Presets.Select(preset =>
                    $"| [`{preset}`](../config/pipelines/{preset}.yaml) | {StepHelp.StepsOf(preset)} |"
                ),
                "",
                "| Shared parameter | Meaning |",
                "|---|---|",
                .. Shared.Select(parameter => $"| `{parameter.Name}` | {Escape(parameter.Help)} |"),
                .. StepCatalogue.All.SelectMany(Section),
                "",
                "## Sources",
                "",
                .. StepCatalogue
                    .All.SelectMany(step => step.Citations)
                    .Select(work => $"- {work}")
                    .Distinct()
                    .Order(StringComparer.Ordinal),
                "",
            ]
        );

    private static Parameter[] Shared => [Step.From, Step.As, Step.Desc];

    private static IEnumerable<string> Section(Step step)
    {
        string[] rows = [.. step.AllParameters.Except(Shared).Select(Row)];
        string[] shared = [.. step.AllParameters.Intersect(Shared).Select(parameter => $"`{parameter.Name}`")];
        return
        [
            "",
            $"## {step.Name}",
            "",
            $"{Escape(step.Summary)} {Escape(step.Advice)}",
            "",
            $"    --step \"{step.Example}\"",
            .. step.Citations.Count > 0
                ? ["", $"Sources: {string.Join("; ", step.Citations.Select(work => work.InText))}."]
                : Array.Empty<string>(),
            .. shared.Length > 0 ? ["", $"Shared parameters: {string.Join(", ", shared)}."] : Array.Empty<string>(),
            .. rows.Length > 0
                ? ["", "| Parameter | Takes | Default | Meaning |", "|---|---|---|---|", .. rows]
                : Array.Empty<string>(),
        ];
    }

    private static string Row(Parameter parameter)
    {
        string defaultText =
            parameter.Required ? "required"
            : parameter.Default is null ? ""
            : $"`{parameter.Default}`";
        return $"| `{parameter.Name}` | {Escape(parameter.Accepts)} | {defaultText} | {Escape(parameter.Help)} |";
    }

    private static string Escape(string text) =>
        text.Replace("|", "\\|", StringComparison.Ordinal).Replace("<", "\\<", StringComparison.Ordinal);
}
