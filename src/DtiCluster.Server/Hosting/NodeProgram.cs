using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;
using DtiCluster.Engine.Nodes;
using DtiCluster.Engine.Workers;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Server.Guards;
using DtiCluster.Server.Scaling;
using DtiCluster.Server.Tiles;
using DtiCluster.Storage.FileSystem;
using DtiCluster.Storage.Routing;
using Microsoft.Extensions.Logging;

namespace DtiCluster.Server.Hosting;

/// <summary>Runs a node until it receives SIGTERM or Ctrl-C.</summary>
internal static class NodeProgram
{
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(2);

    public static async Task Run(
        NodeSettings settings,
        WebSettings web,
        IEnumerable<string> dataRoots,
        ScalingSettings? scaling
    )
    {
        settings.Check();
        WebApplicationBuilder builder = NodeHost.CreateBuilder(web);
        if (settings.Role == NodeRole.Coordinator)
            web.CheckApiIsSecured();
        ConfinedStorage storage = OpenRoots(dataRoots);
        Ports.Check(web.BindAddress, settings.Address.Port, "--port");
        Ports.Check(web.BindAddress, web.Port, "--http-port");
        using IDisposable? journal = settings.Journal?.Folder is { } folder ? LockJournal(folder) : null;
        settings.Journal?.CheckUsable();
        using var transport = new TileClient(web.Certificates);
        string origin = $"{web.Scheme}://{settings.Address with { Port = web.Port }}";
        string tileUrl = origin + TileRoutes.Prefix;
        using WorkerResources? resources =
            settings.Role == NodeRole.Worker ? new(settings.Capacity, tileUrl, transport) : null;
        var remoting = new Remoting(web.BindAddress, web.Certificates?.Certificate, peer =>
            web.Certificates!.Trusts(peer)
        )
        {
            PrefersIPv6 = web.HasOnlyIPv6(),
        };

        builder.Services.AddSingleton(storage.Through(AnyStorage.Prompt));
        if (resources is null)
        {
            builder
                .Services.AddSingleton(services => new CoordinatorNode(
                    settings,
                    remoting,
                    new Workload(storage),
                    LogOf(services)
                )
                {
                    Autoscaler = services.GetService<IAutoscaler>(),
                })
                .AddSingleton<ICluster, ClusterGateway>()
                .AddCoordinatorWeb();
            if (scaling is not null)
                KubernetesAutoscaler.AddTo(builder.Services, scaling);
        }

        await using WebApplication app = builder.Build();
        INode node = resources is null
            ? app.Services.GetRequiredService<CoordinatorNode>()
            : new WorkerNode(settings, remoting, new Workload(storage), resources, LogOf(app.Services));
        app.UseNodeGuards();
        app.MapProbes(() => node.IsReady);
        if (resources is null)
            app.MapCoordinator();
        else
            app.MapTiles(resources.Store);

        // The web server outlives the node, since a draining worker must still serve tiles to its worker groups.
        await app.StartAsync();
        if (resources is null)
            LogOf(app.Services).Serving($"{origin}/");
        await node.Run(app.Lifetime.ApplicationStopping);
        using var deadline = new CancellationTokenSource(ShutdownTimeout);
        await app.StopAsync(deadline.Token);
    }

    /// <summary>Opens the data roots. An unavailable bucket is reported at once, and then retried.</summary>
    private static ConfinedStorage OpenRoots(IEnumerable<string> dataRoots)
    {
        try
        {
            return new ConfinedStorage(AnyStorage.Prompt, dataRoots).Through(AnyStorage.Patient);
        }
        catch (OutageException outage)
        {
            Console.Error.WriteLine($"note: {outage.Message} The node tries again first.");
            return new(AnyStorage.Patient, dataRoots);
        }
    }

    private static ILogger LogOf(IServiceProvider services) =>
        services.GetRequiredService<ILoggerFactory>().CreateLogger(Product.Name);

    /// <summary>Creates the journal's folder, and locks it against other coordinators.</summary>
    private static IDisposable LockJournal(string folder)
    {
        Directory.CreateDirectory(folder);
        return LocalStorage.Instance.TryLock(Path.Combine(folder, "journal.lock"))
            ?? throw new InputException(
                folder,
                "another coordinator is using this folder for its journal",
                "Stop it, or give this one another --state."
            );
    }
}
