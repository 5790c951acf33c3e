using System.Text;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Cli.Reference;

/// <summary>Formats the help for steps on the terminal.</summary>
internal static class StepHelp
{
    private const int Width = 100;
    private const int NameWidth = 20;

    public static string Overview() =>
        string.Concat([
            "Steps:\n",
            .. StepCatalogue.All.Select(step => Entry(step.Name, step.Summary)),
            "\nPresets, for --pipeline:\n",
            .. PipelineFile.Presets.Select(preset => Entry(preset, StepsOf(preset))),
            "\n`dticluster steps <name>` gives a step's parameters.\n",
        ]);

    public static string Describe(Step step) =>
        string.Concat([
            Wrap($"{step.Name}: {step.Summary}", "", 0),
            $"\n{Wrap(step.Advice, "", 0)}",
            "\nParameters:\n",
            .. step.AllParameters.Select(parameter =>
                Entry(parameter.Name, $"{parameter.Help} Takes {parameter.Accepts}.{DefaultOf(parameter)}")
            ),
            $"\nExample:\n  dticluster run <input> <output> --step \"{step.Example}\"\n",
            step.Citations.Count > 0 ? "\nSources:\n" : "",
            .. step.Citations.Select(citation => Wrap($"{citation}", "  ", 4)),
        ]);

    public static string StepsOf(string preset) =>
        string.Join(", ", PipelineFile.Load(LocalStorage.Instance, preset).Calls.Select(call => call.Step.Name));

    private static string DefaultOf(Parameter parameter) =>
        parameter.Required ? " Required."
        : parameter.Default is null ? ""
        : $" Default: {parameter.Default}.";

    private static string Entry(string name, string text) => Wrap(text, $"  {name} ".PadRight(NameWidth), NameWidth);

    /// <summary>
    /// Wraps text to <see cref="Width"/> columns, with a prefix on the first line and an indent on the others.
    /// </summary>
    private static string Wrap(string text, string lead, int indent)
    {
        var lines = new StringBuilder();
        string line = lead;
        foreach (string word in text.Split(' '))
        {
            if (line.Length + word.Length > Width)
            {
                lines.Append(line.TrimEnd()).Append('\n');
                line = new(' ', indent);
            }

            line += word + " ";
        }

        return lines.Append(line.TrimEnd()).Append('\n').ToString();
    }
}
