using System.Globalization;
using System.Net;
using DtiCluster.Cli.Jobs;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Nodes;
using DtiCluster.Formats.Text;
using DtiCluster.Server.Guards;
using DtiCluster.Server.Hosting;
using DtiCluster.Server.Scaling;

namespace DtiCluster.Cli.Nodes;

/// <summary>The validated settings of a node.</summary>
internal sealed class NodeLaunch
{
    public NodeLaunch(IReadOnlyDictionary<string, Setting> settings)
    {
        Setting role = settings.GetValueOrDefault("role")
            ?? throw new InputException("--role", "a node needs a role", "Give --role coordinator or --role worker.");
        bool isWorker = Choice(role, NodeSettings.CoordinatorRole, NodeSettings.WorkerRole) == NodeSettings.WorkerRole;
        string host = Host(settings["host"]);

        // Workers on loopback take any free port, so that several can start beside a coordinator without options.
        int Port(string name)
        {
            bool anyWillDo = isWorker && settings[name].IsDefault && WebSettings.NamesLoopback(host);
            return (anyWillDo ? 0 : Number(settings[name], 0, IPEndPoint.MaxPort)) is not 0 and var port
                ? port
                : Ports.Reserve(new WebSettings(host, 0).BindAddress, $"--{name}");
        }

        var address = new NodeAddress(host, Port("port"));
        NodeAddress[] seeds = settings.GetValueOrDefault("seed") is { Values.Count: > 0 } given
            ?
            [
                .. given
                    .Values.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))
                    .Select(seed => Seed(seed, given.Source))
                    .Distinct(),
            ]
            : [isWorker ? address with { Port = NodeAddress.DefaultPort } : address];
        Node = new(isWorker ? NodeRole.Worker : NodeRole.Coordinator, address, seeds)
        {
            Capacity = new(
                settings.GetValueOrDefault("threads") is { } threads
                    ? Number(threads, 1, Capacity.MaxThreads)
                    : Capacity.Default.Threads,
                settings.GetValueOrDefault("memory") is { } memory ? Size(memory) : Capacity.Default.MemoryBytes
            ),
            DrainTime = TimeSpan.FromSeconds(Number(settings["drain-seconds"], 0, (int)TimeSpan.SecondsPerDay)),
            Journal = isWorker ? null : JournalPlace.Parse(settings["state"].Value),
        };
        Web = new(host, Port("http-port"))
        {
            Token = AccessToken.Find(settings.GetValueOrDefault("token-file")?.Value),
            Certificates = settings.GetValueOrDefault("certificates") is { } folder
                ? NodeCertificates.Load(folder.Value)
                : null,
            Insecure = Choice(settings["insecure"], "true", "false") == "true",
            JsonLogs = Choice(settings["log-format"], "text", "json") == "json",
        };
        DataRoots =
            settings["data-root"] is { Values.Count: > 0 } roots && !roots.Values.Contains("")
                ? roots.Values
                : throw new InputException(
                    settings["data-root"].Source,
                    "it names no folder",
                    "Name one, or leave the setting out."
                );
        Scaling = isWorker ? null : ReadScaling(settings);
        if (Web.Port == address.Port)
            throw new InputException("--port and --http-port", $"both are {Web.Port}", "Use two different ports.");
    }

    public NodeSettings Node { get; }

    public WebSettings Web { get; }

    public IReadOnlyList<string> DataRoots { get; }

    public ScalingSettings? Scaling { get; }

    public Task Run() => NodeProgram.Run(Node, Web, DataRoots, Scaling);

    private static ScalingSettings? ReadScaling(IReadOnlyDictionary<string, Setting> settings)
    {
        if (settings.GetValueOrDefault("scale-deployment") is not { } deployment)
            return null;
        int max = Number(settings["max-workers"], 1, ScalingSettings.WorkerLimit);
        return new(
            deployment.Value,
            Number(settings["min-workers"], 0, max),
            max,
            TimeSpan.FromSeconds(Number(settings["idle-seconds"], 1, (int)TimeSpan.SecondsPerHour))
        );
    }

    private static string Host(Setting setting)
    {
        string host = NodeAddress.NormaliseHost(setting.Value);
        return Uri.CheckHostName(host) == UriHostNameType.Unknown || host is "0.0.0.0" or "::"
            ? throw new InputException(
                setting.Source,
                $"other nodes cannot reach this one as {Prose.Quote(host)}",
                "Give this machine's name or address."
            )
            : host;
    }

    private static NodeAddress Seed(string text, string source) =>
        Uri.TryCreate($"seed://{text}", UriKind.Absolute, out Uri? uri)
        && uri is { Port: > 0, PathAndQuery: "/", UserInfo: "" }
            ? new(NodeAddress.NormaliseHost(uri.Host), uri.Port)
            : throw new InputException(
                source,
                $"{Prose.Quote(text)} is not a host and a port",
                $"Write it like alpha:{NodeAddress.DefaultPort}."
            );

    private static string Choice(Setting setting, params string[] choices) =>
        choices.FirstOrDefault(choice => choice.Equals(setting.Value, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            setting.Source,
            $"{Prose.Quote(setting.Value)} is not one of its values",
            $"Give {string.Join(" or ", choices)}."
        );

    private static int Number(Setting setting, int least, int most) =>
        int.TryParse(setting.Value, CultureInfo.InvariantCulture, out int number) && number >= least && number <= most
            ? number
            : throw new InputException(
                setting.Source,
                $"{Prose.Quote(setting.Value)} is not a valid value",
                $"Give a whole number from {least} to {most}."
            );

    private static long Size(Setting setting) => ResourceOptions.ReadMemory(setting.Source, setting.Value);
}
