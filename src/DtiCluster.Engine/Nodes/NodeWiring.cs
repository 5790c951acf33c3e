using System.Net;
using System.Security.Cryptography.X509Certificates;
using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Cluster.Sharding;
using Akka.Hosting;
using Akka.Pattern;
using Akka.Persistence.Hosting;
using Akka.Persistence.Sql.Hosting;
using Akka.Remote.Hosting;
using Akka.Remote.Transport.DotNetty;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Items;
using DtiCluster.Engine.Jobs;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Scheduling;
using DtiCluster.Engine.Workers;
using Microsoft.Extensions.Logging;

namespace DtiCluster.Engine.Nodes;

/// <summary>The network settings of a node's actors.</summary>
/// <param name="Certificate">The certificate for mutual TLS, or null for plain TCP.</param>
/// <param name="Trusts">Validates a peer's certificate.</param>
internal sealed record Remoting(
    IPAddress BindAddress,
    X509Certificate2? Certificate,
    Func<X509Certificate2?, bool> Trusts
)
{
    /// <summary>Whether other nodes' names resolve to IPv6 addresses. Akka uses only one address family.</summary>
    public bool PrefersIPv6 { get; init; }

    /// <summary>Formats an address as Akka does.</summary>
    public string Format(NodeAddress address) =>
        $"{(Certificate is null ? "akka.tcp" : "akka.ssl.tcp")}://{NodeAddress.SystemName}@{address}";
}

/// <summary>Defines which actors run on which node. The rest of the configuration is in config/akka.conf.</summary>
internal static class NodeWiring
{
    /// <summary>
    /// The number of shards, ten for each of three coordinators. All nodes of a cluster must agree on it.
    /// </summary>
    private const int Shards = 30;

    private const string SchedulerName = "scheduler";

    public static string Hocon
    {
        get
        {
            using var reader = new StreamReader(typeof(NodeWiring).Assembly.GetManifestResourceStream("akka.conf")!);
            return reader.ReadToEnd();
        }
    }

    /// <summary>Configures Akka.Remote, which is the only networking that a worker needs.</summary>
    public static AkkaConfigurationBuilder WithTransport(
        this AkkaConfigurationBuilder akka,
        NodeSettings settings,
        Remoting remoting,
        ILogger log
    )
    {
        if (remoting.PrefersIPv6)
            akka.AddHocon("akka.remote.dot-netty.tcp.dns-use-ipv6 = on", HoconAddMode.Prepend);
        if (remoting.Certificate is { } certificate)
        {
            akka.AddHocon("akka.remote.dot-netty.tcp.enable-ssl = on", HoconAddMode.Prepend)
                .AddSetup(
                    new DotNettySslSetup(
                        certificate,
                        suppressValidation: false,
                        requireMutualAuthentication: true,
                        (peer, _, _, _, _) => remoting.Trusts(peer)
                    )
                );
        }

        return akka.ConfigureLoggers(loggers => loggers.ClearLoggers().LogLevel = Akka.Event.LogLevel.WarningLevel)
            .WithRemoting(
                new RemoteOptions
                {
                    HostName = remoting.BindAddress.ToString(),
                    PublicHostName = settings.Address.Host,
                    Port = settings.Address.Port,
                }
            )
            .AddHocon(Hocon, HoconAddMode.Prepend)
            .WithActors((system, _) => system.ActorOf(ActorProps.Create(() => new EventLogger(log)), "event-logger"));
    }

    /// <summary>Configures cluster membership, which only coordinators have.</summary>
    public static AkkaConfigurationBuilder WithMembership(
        this AkkaConfigurationBuilder akka,
        NodeSettings settings,
        Remoting remoting
    ) =>
        akka.WithClustering(
                new ClusterOptions
                {
                    Roles = [settings.RoleName],
                    SeedNodes = [.. settings.Seeds.Select(remoting.Format)],
                    MinimumNumberOfMembersPerRole = new() { [NodeSettings.CoordinatorRole] = settings.Quorum },
                }
            )
            .AddHocon(Hocon, HoconAddMode.Prepend)
            .WithSingletonProxy<Scheduler>(SchedulerName, OnCoordinators());

    public static AkkaConfigurationBuilder WithJournal(this AkkaConfigurationBuilder akka, JournalPlace journal) =>
        akka.WithSqlPersistence(journal.Connection, journal.Provider, PersistenceMode.Journal)
            .AddHocon(
                "akka.persistence.snapshot-store.plugin = akka.persistence.no-snapshot-store",
                HoconAddMode.Prepend
            );

    public static AkkaConfigurationBuilder WithCoordinator(this AkkaConfigurationBuilder akka, EngineContext engine) =>
        akka.WithEntities("items", actors => new ItemCoordinator(engine, actors.Get<Scheduler>()))
            .WithEntities("jobs", actors => new JobCoordinator(
                engine,
                actors.Get<Scheduler>(),
                actors.Get<ItemCoordinator>()
            ))
            .WithSingleton<Scheduler>(
                SchedulerName,
                (_, actors, _) =>
                    ActorProps.Create(() =>
                        new Scheduler(engine, scheduler => Journal(engine, scheduler), actors.Get<JobCoordinator>)
                    ),
                OnCoordinators(),
                createProxyToo: false
            )
            .WithActors(
                (system, actors) =>
                    system.ActorOf(
                        ActorProps.Create(() => new HeartbeatRelay(engine, AddressOf(system), actors.Get<Scheduler>())),
                        RelayAlive.ActorName
                    )
            );

    public static AkkaConfigurationBuilder WithWorker(
        this AkkaConfigurationBuilder akka,
        EngineContext engine,
        WorkerResources resources,
        IReadOnlyList<string> seeds,
        Action<bool> takesWork
    ) =>
        akka.WithActors(
            (system, actors) =>
            {
                string address = AddressOf(system);
                IActorRef link = system.ActorOf(
                    ActorProps.Create(() => new SchedulerLink(engine, address, seeds, takesWork)),
                    "scheduler-link"
                );
                actors.Register<SchedulerLink>(link);
                actors.Register<Worker>(
                    system.ActorOf(ActorProps.Create(() => new Worker(engine, resources, address, link)), Worker.Name)
                );
            }
        );

    private static string AddressOf(ActorSystem system) =>
        ((ExtendedActorSystem)system).Provider.DefaultAddress.ToString();

    private static AkkaConfigurationBuilder WithEntities<T>(
        this AkkaConfigurationBuilder akka,
        string name,
        Func<IActorRegistry, T> make
    )
        where T : ActorBase =>
        akka.WithShardRegion<T>(
            name,
            (_, actors) => _ => ActorProps.Create(() => make(actors)),
            HashCodeMessageExtractor.Create(Shards, message => (message as IEntityMessage)?.EntityId),
            new ShardOptions
            {
                Role = NodeSettings.CoordinatorRole,
                StateStoreMode = StateStoreMode.DData,
                ShouldPassivateIdleEntities = false,
            }
        );

    private static Props Journal(EngineContext engine, IActorRef scheduler) =>
        BackoffSupervisor.Props(
            Backoff.OnStop(
                ActorProps.Create(() => new JobJournal(scheduler, engine.Log)),
                "journal",
                TimeSpan.FromSeconds(1),
                TimeSpan.FromSeconds(4),
                0.2,
                maxNrOfRetries: -1
            )
        );

    /// <summary>
    /// Singleton options without a buffer. Messages to the scheduler are repeated, so buffered ones would be stale.
    /// </summary>
    private static ClusterSingletonOptions OnCoordinators() =>
        new()
        {
            Role = NodeSettings.CoordinatorRole,
            BufferSize = 0,
            LogSingletonIdentificationFailure = false,
        };
}
