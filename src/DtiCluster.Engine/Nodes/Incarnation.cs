using Akka.Actor;
using Akka.Cluster;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace DtiCluster.Engine.Nodes;

/// <summary>
/// One actor system, from joining the cluster until it leaves or is downed. It has its own host, because Akka.Hosting
/// stops the host when the actor system terminates.
/// </summary>
internal sealed class Incarnation : IAsyncDisposable
{
    private readonly IHost host;
    private readonly HandshakeGuard guard;

    private Incarnation(IHost host, HandshakeGuard guard)
    {
        this.host = host;
        this.guard = guard;
        System = host.Services.GetRequiredService<ActorSystem>();
        Actors = host.Services.GetRequiredService<ActorRegistry>();
    }

    public ActorSystem System { get; }

    public IActorRegistry Actors { get; }

    /// <summary>The cluster extension, which exists only on a coordinator.</summary>
    public Cluster Cluster => Cluster.Get(System);

    /// <summary>This node's status, or null while it is in no cluster.</summary>
    public MemberStatus? Status =>
        Cluster.State.Members.FirstOrDefault(member => member.UniqueAddress == Cluster.SelfUniqueAddress)?.Status;

    public IEnumerable<Member> Coordinators =>
        Cluster.State.Members.Where(member => member.HasRole(NodeSettings.CoordinatorRole));

    public static async Task<Incarnation> Start(Action<AkkaConfigurationBuilder> wire)
    {
        var guard = new HandshakeGuard();
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new());
        builder
            .Services.AddSingleton<IHostLifetime, NoSignals>()
            .AddAkka(NodeAddress.SystemName, akka => wire(akka.WithActors((system, _) => guard.Protect(system))));
        IHost host = builder.Build();
        try
        {
            await host.StartAsync();
            return new(host, guard);
        }
        catch
        {
            guard.Release();
            host.Dispose();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        guard.Release();
        await host.StopAsync();
        await System.WhenTerminated;
        host.Dispose();
    }

    /// <summary>A lifetime that ignores signals, because the process handles them and drains first.</summary>
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
