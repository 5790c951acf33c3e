using System.CommandLine;
using System.CommandLine.Help;
using DtiCluster.Contracts;

namespace DtiCluster.Cli.Terminal;

/// <summary>
/// Parses the arguments, runs the command, and converts expected exceptions to a message and an exit status.
/// </summary>
internal static class CommandLine
{
    public static async Task<int> Invoke(string[] arguments, IEnumerable<Command> commands)
    {
        var root = new RootCommand("Processes cohorts of diffusion-tensor MRI scans.").WithExamples(
            "dticluster demo demo-results",
            "dticluster run my-bids-folder results",
            "dticluster run --help"
        );
        foreach (Command command in commands)
            root.Subcommands.Add(command);
        HelpOption help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);

        // Response files are disabled, because a path may start with @.
        ParseResult parsed = root.Parse(
            arguments.Length == 0 ? ["--help"] : arguments,
            new() { ResponseFileTokenReplacer = null }
        );
        if (parsed.Errors.Count > 0)
            return Refuse(UsageErrors.Explain(parsed));
        try
        {
            // Commands handle signals themselves: a drain may take longer than any timeout here.
            return await parsed.InvokeAsync(
                new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
            );
        }
        catch (Exception fault) when (fault is InputException or OutageException)
        {
            return Refuse(fault.Message);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return Refuse(
                $"{fault.Message.TrimEnd('.')}. Check the path, its permissions and the free space on its disk."
            );
        }
    }

    private static int Refuse(string message)
    {
        Console.Error.WriteLine($"error: {Words.Printable(message)}");
        return ExitStatus.NothingStarted;
    }
}
