using System.CommandLine;
using DtiCluster.Cli.Experiments;
using DtiCluster.Cli.Experiments.Papers;
using DtiCluster.Cli.Jobs;
using DtiCluster.Cli.Terminal;

namespace DtiCluster.Cli.Commands;

internal static class ExperimentsCommand
{
    private static readonly OrderedDictionary<string, Func<Lab, Task>> Papers = new()
    {
        ["biquaternions"] = BiquaternionPaper.Repeat,
        ["homomorphic"] = HomomorphicPaper.Repeat,
        ["diffusion-map"] = DiffusionMapPaper.Repeat,
        ["structure"] = StructurePaper.Repeat,
        ["measures"] = MeasuresPaper.Repeat,
        ["denoising"] = DenoisingTrials.Repeat,
    };

    public static Command Create()
    {
        var output = new Argument<string>("output")
        {
            Description = "The folder for the tables, the plots and the runs that produced them.",
        };
        var scans = new Option<string[]>("--scan")
        {
            HelpName = "image",
            Description =
                "A diffusion-weighted or tensor image to analyse in addition to the phantoms. Repeatable. Its exact diffusion map takes minutes.",
        };
        var papers = new Option<string[]>("--paper")
        {
            Description = "Repeat only this paper's experiments. Repeatable.",
        };
        papers.AcceptOnlyFromAmong([.. Papers.Keys]);
        Command command = new Command(
            "experiments",
            "Repeat the experiments of the five papers on phantoms, and on your scans."
        )
        {
            output,
            scans,
            papers,
        }.WithExamples(
            "dticluster experiments trials",
            "dticluster experiments trials --scan dwi.nii.gz --paper biquaternions"
        );
        var resources = new ResourceOptions(command);
        command.SetAction(
            async (parsed, _) =>
            {
                using var interrupt = new Interrupt();
                var lab = new Lab(
                    JobOptions.LocalPath("<output>", parsed.GetRequiredValue(output)),
                    resources.Read(parsed),
                    interrupt.Token
                );
                try
                {
                    await Run(
                        lab,
                        parsed.GetValue(scans) ?? [],
                        parsed.GetValue(papers) is [_, ..] chosen ? chosen : [.. Papers.Keys]
                    );
                    return ExitStatus.AllDone;
                }
                catch (OperationCanceledException)
                {
                    Console.Error.WriteLine("Interrupted.");
                    return ExitStatus.Interrupted;
                }
            }
        );
        return command;
    }

    private static async Task Run(Lab lab, string[] scans, string[] papers)
    {
        await lab.AddBrains([.. scans.Select(scan => JobOptions.FullPath("--scan", scan))]);
        foreach (string paper in Papers.Keys.Intersect(papers))
        {
            Console.WriteLine($"Repeating {paper}");
            await Papers[paper](lab);
            lab.Notebook.Save();
        }

        Console.WriteLine($"The results are in {Words.Printable(lab.Notebook.Path)}");
    }
}
