using System.CommandLine;
using System.CommandLine.Completions;
using System.CommandLine.Parsing;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Cli.Terminal;

/// <summary>Explains what is wrong with a command line, and suggests what was probably meant.</summary>
internal static class UsageErrors
{
    public static string Explain(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string name = command is RootCommand ? "dticluster" : $"dticluster {command.Name}";
        string help = $"`{name} --help` has examples.";
        ArgumentResult[] faulty =
        [
            .. parsed
                .Errors.Select(error => error.SymbolResult)
                .OfType<ArgumentResult>()
                .Where(result => result.Parent is CommandResult),
        ];
        string? stray = faulty
            .SelectMany(result => result.Tokens)
            .Select(token => token.Value)
            .Concat(parsed.UnmatchedTokens)
            .FirstOrDefault();
        if (stray is null)
        {
            return faulty is [{ Argument: var missing }, ..]
                ? $"{name} needs <{missing.Name}>. {missing.Description} {help}"
                : $"{string.Join(' ', parsed.Errors.Select(error => error.Message))} {help}";
        }

        // An unknown option before the arguments is parsed as an argument, so that a valid one appears unmatched.
        string[] known =
        [
            .. command.Options.SelectMany(option => option.Aliases.Prepend(option.Name)),
            .. command.Subcommands.Select(sub => sub.Name),
            .. faulty
                .SelectMany(result => result.Argument.GetCompletions(CompletionContext.Empty))
                .Select(choice => choice.Label),
        ];
        string word = parsed
            .Tokens.Select(token => token.Value)
            .FirstOrDefault(value => IsOption(value) && !known.Contains(value))
            ?? stray;
        string fix =
            word.Contains('=', StringComparison.Ordinal) && !IsOption(word)
                ? "Put a step and its parameters in quotes: --step \"smooth fwhm=6\". "
                : StepCatalogue.Suggest(Spelling.Nearest(word.Split('=')[0], known));
        return $"{name} does not take {Prose.Quote(word)}. {fix}{help}";
    }

    private static bool IsOption(string word) => word.StartsWith("--", StringComparison.Ordinal);
}
