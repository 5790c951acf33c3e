using System.Text.RegularExpressions;
using DtiCluster.Cli.Reference;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Pipelines.Declaration;

namespace DtiCluster.Cli.Tests.Commands;

public sealed partial class HelpTests
{
    [Fact]
    public void Every_command_has_help_with_examples()
    {
        string[] commands =
        [
            .. CommandName()
                .Matches(Shell.Expect(0, ".").Split("Commands:")[1].Split("Examples:")[0])
                .Select(match => match.Value),
        ];
        Assert.Contains("run", commands);
        Assert.All(commands, command =>
            Assert.Matches($"(?s)Examples:.*dticluster {command}", Shell.Expect(0, ".", command, "--help"))
        );
    }

    [Fact]
    public void Every_step_is_listed_and_described_with_its_parameters() => Assert.All(StepCatalogue.All, step =>
        {
            Assert.Contains($"\n  {step.Name} ", StepHelp.Overview(), StringComparison.Ordinal);
            Assert.All(step.AllParameters, parameter =>
                Assert.Contains($"\n  {parameter.Name} ", StepHelp.Describe(step), StringComparison.Ordinal)
            );
        });

    [Fact]
    public void The_generated_files_are_up_to_date() =>
        Assert.All(GeneratedFiles.All, file =>
            Assert.True(
                File.ReadAllText(Path.Combine(Surroundings.Checkout, file.Path)) == file.Text,
                $"{file.Path} is stale: run `dticluster steps --write-docs .`"
            )
        );

    [GeneratedRegex(@"(?<=^  )[a-z]+", RegexOptions.Multiline)]
    private static partial Regex CommandName();
}
