using System.CommandLine;
using DtiCluster.Cli.Reference;
using DtiCluster.Cli.Terminal;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Cli.Commands;

internal static class StepsCommand
{
    public static Command Create()
    {
        var name = new Argument<string?>("name")
        {
            Description = "A step to describe in full.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var checkout = new Option<string>("--write-docs")
        {
            Description = "Rewrite the generated files of the checkout in this folder.",
            Hidden = true,
        };
        Command command = new Command("steps", "List the steps and presets, or describe one step.")
        {
            name,
            checkout,
        }.WithExamples("dticluster steps", "dticluster steps smooth");
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(checkout) is { } folder)
                GeneratedFiles.Write(folder);
            else
                Console.Write(
                    parsed.GetValue(name) is { } step
                        ? StepHelp.Describe(StepCatalogue.Find(step))
                        : StepHelp.Overview()
                );
        });
        return command;
    }
}
