using System.Diagnostics;
using System.Text.RegularExpressions;
using DtiCluster.Cli.Tests.Support;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Cli.Tests.Commands;

[Trait("Category", "Long")]
public sealed partial class TutorialTests
{
    // The tutorial's commands that are skipped: the first needs DICOM files, and the second runs until it is stopped.
    private static readonly string[] LeftOut = ["dcm2niix", "dticluster view"];

    [SkippableFact]
    public void Its_commands_lead_from_raw_scans_to_the_figure_and_the_tables()
    {
        using var folder = new TempFolder();
        string page = File.ReadAllText(Path.Combine(Surroundings.Checkout, "docs", "tutorial.md"));
        ILookup<string, string> blocks = Block()
            .Matches(page)
            .ToLookup(block => block.Groups[1].Value, block => block.Groups[2].Value);
        folder.Write("paper.yaml", Assert.Single(blocks["yaml"]));
        string script = string.Concat(blocks["sh"].Where(block => !LeftOut.Any(block.Contains)));

        // Coarser phantoms take a fraction of the time.
        script = script.Replace("phantom study study", "phantom study study --size 34x42x30", StringComparison.Ordinal);

        using Process shell = Process.Start(
            new ProcessStartInfo(
                Surroundings.Require("bash"),
                ["-ec", $"dticluster() {{ \"$0\" \"$@\"; }}\n{script}", Child.Product]
            )
            {
                WorkingDirectory = folder.Root,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        shell.Expect(0);

        foreach (string output in new[] { "paper", "from-qsiprep" })
            Assert.Matches(
                @"^1\t.*\tnegative\t.*\tCorticospinal tract R\t",
                File.ReadAllLines(folder[$"{output}/group/clusters.tsv"])[1]
            );
        Assert.Contains(
            "\tCorticospinal tract R\tfa\t11\t",
            File.ReadAllText(folder["paper/group/region_tests.tsv"]),
            StringComparison.Ordinal
        );
        Assert.All(Result().Matches(page), file => Assert.True(File.Exists(folder[file.Groups[1].Value]), file.Value));
    }

    [GeneratedRegex(@"```(\w+)\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"`((?:paper|results)/[^`]+\.\w+)`")]
    private static partial Regex Result();
}
