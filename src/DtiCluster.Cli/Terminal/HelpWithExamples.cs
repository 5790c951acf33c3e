using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Runtime.CompilerServices;

namespace DtiCluster.Cli.Terminal;

/// <summary>Prints the standard help, followed by the command's examples.</summary>
internal sealed class HelpWithExamples(HelpAction usual) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        int status = usual.Invoke(parseResult);
        if (Examples.Of(parseResult.CommandResult.Command) is [_, ..] examples)
            parseResult.InvocationConfiguration.Output.WriteLine(
                string.Join($"{Environment.NewLine}  ", ["Examples:", .. examples])
            );
        return status;
    }
}

internal static class Examples
{
    private static readonly ConditionalWeakTable<Command, string[]> Lines = [];

    public static T WithExamples<T>(this T command, params string[] examples)
        where T : Command
    {
        Lines.Add(command, examples);
        return command;
    }

    public static string[] Of(Command command) => Lines.TryGetValue(command, out string[]? examples) ? examples : [];
}
