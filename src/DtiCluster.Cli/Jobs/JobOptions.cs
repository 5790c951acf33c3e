using System.CommandLine;
using DtiCluster.Contracts;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage;
using DtiCluster.Storage.Routing;

namespace DtiCluster.Cli.Jobs;

/// <summary>The arguments and options that describe a job, wherever it runs.</summary>
internal sealed class JobOptions
{
    private const string ParticipantLevel = "participant";
    private const string GroupLevel = "group";

    private readonly Argument<string> input = new("input")
    {
        Description = "A BIDS folder, a folder from dcm2niix, a manifest (CSV, TSV or .xlsx), or one image.",
    };
    private readonly Argument<string> output = new("output")
    {
        Description = "The folder for the results. Any path may be s3://bucket/prefix.",
    };

    private readonly Argument<string?> level = new Argument<string?>("level")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description =
            "participant runs the per-scan steps, and saves what the cohort steps need. "
            + "group, the default, runs everything that remains.",
    }.AcceptOnlyFromAmong(ParticipantLevel, GroupLevel);

    private readonly Option<string> pipeline = Text(
        "--pipeline",
        "name|file",
        $"A YAML file, or a preset: {string.Join(", ", PipelineFile.Presets)}. Default: {PipelineFile.DefaultPreset}."
    );

    private readonly Option<string[]> steps = new("--step")
    {
        HelpName = "step",
        Description =
            "The next step, such as \"smooth fwhm=6\", after those of any --pipeline. Repeat it for each. "
            + "`dticluster steps` lists them.",
    };

    private readonly ReadingOptions reading;

    private readonly Option<string[]> participants = new("--participant-label", "--participant_label")
    {
        HelpName = "label",
        Description = "Process only these subjects.",
        AllowMultipleArgumentsPerToken = true,
    };

    private readonly Option<string> exclude = Text(
        "--exclude",
        "table",
        "Leave out the scans in this table, which has the columns source (or participant_id) and reason. cohort.tsv records them."
    );

    private readonly Option<string> desc = Text("--desc", "label", "Select a derivative's images by this desc-label.");
    private readonly Option<string> space = Text(
        "--space",
        "label",
        "Select a derivative's images by this space-label."
    );

    private readonly Option<bool> joinRuns = new("--join-runs")
    {
        Description = "Join a session's runs into one scan, if their grids, phase directions and echo times agree.",
    };

    private readonly Option<int?> tileSlices = new("--tile-slices")
    {
        HelpName = "count",
        Description = "Slices per tile. It changes how work is divided, but not the results.",
    };

    private readonly Option<bool> force = new("--force") { Description = "Recompute scans that are already finished." };
    private readonly Option<bool> dryRun = new("--dry-run")
    {
        Description = "Check headers and tables, print the plan, and write nothing.",
    };
    private readonly Option<bool> noReport = new("--no-report")
    {
        Description = "Leave out report.html and its pictures.",
    };

    public JobOptions(Command command)
    {
        command.Arguments.Add(input);
        command.Arguments.Add(output);
        command.Arguments.Add(level);
        command.Options.Add(pipeline);
        command.Options.Add(steps);
        reading = new(command);
        foreach (
            Option option in (Option[])
                [participants, exclude, desc, space, joinRuns, tileSlices, force, dryRun, noReport]
        )
            command.Options.Add(option);
    }

    public bool IsDryRun(ParseResult parsed) => parsed.GetValue(dryRun);

    /// <summary>Builds the request, with its pipeline validated and every path made absolute.</summary>
    public JobRequest Read(ParseResult parsed)
    {
        string from = FullPath("<input>", parsed.GetRequiredValue(input));
        string to = FullPath("<output>", parsed.GetRequiredValue(output));
        return reading.Read(parsed, new(from, to, ReadPipeline(parsed).Texts)) with
        {
            Participants = parsed.GetValue(participants) ?? [],
            Exclude = parsed.GetValue(exclude) is { } table ? FullPath("--exclude", table) : null,
            Desc = parsed.GetValue(desc),
            Space = parsed.GetValue(space),
            JoinRuns = parsed.GetValue(joinRuns),
            ParticipantLevel = parsed.GetValue(level) == ParticipantLevel,
            TileSlices = parsed.GetValue(tileSlices),
            Force = parsed.GetValue(force),
            NoReport = parsed.GetValue(noReport),
        };
    }

    /// <param name="name">The argument or option that gave the path.</param>
    public static string FullPath(string name, string path) =>
        path switch
        {
            "" => throw new InputException(
                name,
                "the path is empty",
                "Check that the shell variable behind it is set."
            ),
            ['-', '-', ..] => throw new InputException(
                name,
                $"'{path}' looks like an option, but a path is expected here",
                $"If it is a path, write ./{path}."
            ),
            _ => Path.TrimEndingDirectorySeparator(StoragePath.Full(path)),
        };

    /// <summary>Resolves a path that must be on the local file system, not in a bucket.</summary>
    public static string LocalPath(string name, string path) =>
        StoragePath.IsAddress(path)
            ? throw new InputException(name, "this command does not write to a bucket", "Give a folder.")
            : FullPath(name, path);

    public static Option<string> Text(string name, string value, string help) =>
        new(name) { HelpName = value, Description = help };

    private Pipeline ReadPipeline(ParseResult parsed) =>
        (parsed.GetValue(pipeline), parsed.GetValue(steps) ?? []) switch
        {
            ("", _) => throw new InputException("--pipeline", "the name is empty", "Name a preset or a file."),
            (null, [_, ..] texts) => Pipeline.Parse(texts, Environment.CurrentDirectory),
            var (name, texts) => Pipeline.Parse(
                [.. PipelineFile.Load(AnyStorage.Instance, name ?? PipelineFile.DefaultPreset).Texts, .. texts],
                Environment.CurrentDirectory
            ),
        };
}
