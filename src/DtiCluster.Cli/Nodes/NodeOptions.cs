using System.CommandLine;
using DtiCluster.Formats.Text;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage.FileSystem;
using YamlDotNet.RepresentationModel;

namespace DtiCluster.Cli.Nodes;

/// <summary>The raw value of a setting.</summary>
/// <param name="Source">The flag, variable or line that supplied it, for error messages.</param>
internal sealed record Setting(string Source, IReadOnlyList<string> Values, bool IsDefault = false)
{
    public string Value =>
        Values is [{ Length: > 0 } one] ? one : throw new InputException(Source, "it takes one value", "Give it once.");
}

/// <summary>
/// Reads a node's settings. Flags override the environment, which overrides --config, which overrides config/node.yaml.
/// </summary>
internal sealed class NodeOptions
{
    private const int MaxBytes = 1 << 20;
    private const string Shape = "Write one setting to a line, such as \"role: worker\".";

    private readonly Option[] options =
    [
        One("role", "coordinator|worker", "Coordinators accept jobs and distribute the work. Workers compute."),
        One(
            "host",
            "name",
            "The name or address by which other nodes reach this one. Default: 127.0.0.1, this machine only."
        ),
        One(
            "port",
            "port",
            "The port for messages between nodes; 0 picks a free one. Default: 4053, and 0 for a worker on 127.0.0.1."
        ),
        One(
            "http-port",
            "port",
            "The port for the API, the dashboard, tiles, probes and metrics. Default: 8080, and 0 for a worker on 127.0.0.1."
        ),
        Many(
            "seed",
            "host:port",
            "A coordinator's address. List them all, optionally separated by commas, in the same order on every node. Default: the one on this host."
        ),
        Many(
            "data-root",
            "folder",
            "A folder that jobs may read and write, at the same path on every node. Default: the working folder."
        ),
        One(
            "state",
            "folder|connection",
            "Where a coordinator keeps its jobs: a folder, or a PostgreSQL connection string. Default: dticluster-state."
        ),
        One("threads", "count", "A worker's threads. Default: one per processor, within a container's limit."),
        One(
            "memory",
            "size",
            "A worker's memory for scans in progress, such as 8G. Default: most of the machine's, within a container's limit."
        ),
        One(
            "drain-seconds",
            "seconds",
            "How long a worker continues its scans after SIGTERM, before it hands them back. Default: 20."
        ),
        One(
            "scale-deployment",
            "name",
            "In Kubernetes, the workers' Deployment, which a coordinator then scales with the backlog. The Helm chart sets this."
        ),
        One("min-workers", "count", "With --scale-deployment, the number of workers that always run. Default: 0."),
        One("max-workers", "count", "With --scale-deployment, the largest number of workers. Default: 50."),
        One(
            "idle-seconds",
            "seconds",
            "With --scale-deployment, how long a worker must have been surplus before it is removed. Default: 120."
        ),
        One("certificates", "folder", "Turns on mutual TLS, with the folder that `dticluster certificates` made."),
        One("token-file", "file", "A file with the token that a coordinator's API requires. Or set DTICLUSTER_TOKEN."),
        new Option<bool>("--insecure")
        {
            Description = "Allow an address beyond 127.0.0.1 without certificates or a token.",
        },
        One("log-format", "text|json", "The format of the log. Default: text."),
        One(
            "config",
            "file",
            "A YAML file of these options, such as \"role: worker\". Variables and flags override it."
        ),
    ];

    public NodeOptions(Command command) => Array.ForEach(options, command.Options.Add);

    public Dictionary<string, Setting> Read(ParseResult parsed, Func<string, string?> environment)
    {
        Dictionary<string, Setting> given = [];
        foreach (Option option in options)
        {
            if ((FromFlag(option, parsed) ?? FromVariable(option, environment)) is { } setting)
                given[Key(option)] = setting;
        }

        if (given.Remove("config", out Setting? file))
            AddMissing(given, TextFile.Read(LocalStorage.Instance, Path.GetFullPath(file.Value), MaxBytes), file.Value);
        using var defaults = new StreamReader(typeof(NodeOptions).Assembly.GetManifestResourceStream("node.yaml")!);
        AddMissing(given, defaults.ReadToEnd(), file: null);
        return given;
    }

    private static Option<string> One(string name, string value, string help) =>
        new($"--{name}") { HelpName = value, Description = help };

    private static Option<string[]> Many(string name, string value, string help) =>
        new($"--{name}")
        {
            HelpName = value,
            Description = $"{help} Repeatable.",
            AllowMultipleArgumentsPerToken = true,
        };

    private static string Key(Option option) => option.Name.TrimStart('-');

    private static Setting? FromFlag(Option option, ParseResult parsed) =>
        parsed.GetResult(option) is { Implicit: false } result
            ? new(
                option.Name,
                result.Tokens.Count == 0 ? [bool.TrueString] : [.. result.Tokens.Select(token => token.Value)]
            )
            : null;

    private static Setting? FromVariable(Option option, Func<string, string?> environment)
    {
        string name = $"DTICLUSTER_{Key(option).Replace('-', '_').ToUpperInvariant()}";
        return environment(name) is { Length: > 0 } text
            ? new(
                name,
                option is Option<string[]>
                    ? text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                    : [text]
            )
            : null;
    }

    private void AddMissing(Dictionary<string, Setting> settings, string text, string? file)
    {
        if (YamlText.Parse(text, file ?? "node.yaml", Shape, secret: true) is not YamlMappingNode root)
            throw new InputException(file!, "it holds no settings", Shape);
        string[] known = [.. options.Select(Key).Except(["config"])];
        foreach ((YamlNode name, YamlNode value) in root)
        {
            string key = name.ToString();
            string source = file is null ? $"--{key}" : $"{file}, line {name.Start.Line}";
            if (!known.Contains(key))
            {
                string fix = Spelling.Nearest(key, known) is { } nearest
                    ? $"Did you mean '{nearest}'?"
                    : "See `dticluster node --help`.";
                throw new InputException(source, $"there is no setting {Prose.Quote(key)}", fix);
            }

            IEnumerable<YamlNode> values = value is YamlSequenceNode list ? list : [value];
            string[] texts =
            [
                .. values.Select(node =>
                    (node as YamlScalarNode)?.Value
                    ?? throw new InputException(source, "it is nested too deeply", Shape)
                ),
            ];
            settings.TryAdd(key, new(source, texts, IsDefault: file is null));
        }
    }
}
