using Akka.Actor;
using DtiCluster.Engine.Actors;
using DtiCluster.Engine.Monitoring;
using DtiCluster.Engine.Scheduling;

namespace DtiCluster.Engine.Workers;

/// <summary>
/// Runs shares of items, never more than its threads and memory allow, and none that nobody waits for.
/// </summary>
/// <param name="address">Of this actor system, as other nodes write it.</param>
internal sealed class Worker(EngineContext engine, Workshop shop, string address, IActorRef scheduler)
    : EngineActor(engine)
{
    public const string Name = "worker";

    private readonly WorkerId id = new(Guid.NewGuid().ToString("N"), address, shop.TileUrl);
    private readonly Dictionary<string, Tenant> tenants = [];
    private readonly SpanLog spans = new();
    private int? ticksToDrain;

    private List<RunningShare> Running =>
        [.. tenants.Values.Where(tenant => tenant.Ended is null).Select(tenant => tenant.Share)];

    protected override void PreStart()
    {
        base.PreStart();
        Announce();
    }

    protected override void PostStop()
    {
        foreach ((string lease, Tenant tenant) in tenants)
        {
            tenant.Share.Cancel(Ending.Stopped);
            shop.Store.Remove(lease);
        }

        Engine.Metrics?.WorkerHolds(0, 0);
    }

    protected override void OnMessage(object message)
    {
        switch (message)
        {
            case StartShare order when !tenants.ContainsKey(order.Lease.Id):
                Admit(order);
                break;
            case StartShare order:
                Answer(new PollShare(order.Lease.Id, order.Rank, Stop: false));
                break;
            case PollShare poll:
                Answer(poll);
                break;
            case ForgetShare forget:
                Abandon(forget.LeaseId);
                break;
            case Drain drain:
                ticksToDrain = drain.Ticks;
                Announce();
                break;
        }

        if (ticksToDrain is not null && tenants.Count == 0)
            Context.Stop(Self);
    }

    protected override void OnTick()
    {
        foreach ((string lease, Tenant tenant) in tenants.ToList())
        {
            if (++tenant.Silence > Engine.Pace.Patience)
                Abandon(lease);
        }

        if (--ticksToDrain <= 0)
            Running.ForEach(share => share.Cancel(Ending.HandedBack));
        if (ticksToDrain is not null && tenants.Count == 0)
            Context.Stop(Self);
        Announce();
    }

    /// <summary>
    /// The scheduler counts too, but one that has just taken over does not yet know all that runs here.
    /// </summary>
    private void Admit(StartShare order)
    {
        List<RunningShare> running = Running;
        if (
            ticksToDrain is not null
            || order.Lease.Crew[order.Rank] != id
            || running.Count >= shop.Resources.Slots
            || BytesOf(running) + order.Lease.BytesEach > shop.Resources.MemoryBytes
        )
        {
            // An order for an earlier worker at this address may be what ended it.
            Sender.Tell(
                new ShareEnded(order.Rank, order.Lease.Crew[order.Rank] == id ? Ending.HandedBack : Ending.Lost)
            );
            return;
        }

        var tenant = new Tenant(new RunningShare(order, Engine, shop, spans), Sender);
        tenants.Add(order.Lease.Id, tenant);
        Sender.Tell(tenant.Share.Progress);
        When(tenant.Share.Start(), End, fault =>
            End(new(order.Rank, Ending.Faulted, Faults.Describe(order.Item.Name, fault)))
        );

        void End(ShareEnded ended)
        {
            tenant.Ended = ended;
            tenant.Owner.Tell(ended);
        }
    }

    private void Answer(PollShare poll)
    {
        if (!tenants.TryGetValue(poll.LeaseId, out Tenant? tenant))
        {
            Sender.Tell(new ShareEnded(poll.Rank, Ending.Lost));
            return;
        }

        tenant.Silence = 0;
        if (poll.Stop)
            tenant.Share.Cancel(Ending.Stopped);
        Sender.Tell(tenant.Ended ?? (object)tenant.Share.Progress);
    }

    /// <summary>A share that still runs keeps its place until its threads have let go of its memory.</summary>
    private void Abandon(string lease)
    {
        if (!tenants.TryGetValue(lease, out Tenant? tenant))
            return;
        if (tenant.Ended is null)
        {
            tenant.Share.Cancel(Ending.Stopped);
            return;
        }

        tenant.Share.Dispose();
        tenants.Remove(lease);
        shop.Store.Remove(lease);
    }

    private void Announce()
    {
        List<RunningShare> running = Running;
        var load = new WorkerLoad(running.Count, BytesOf(running), Environment.WorkingSet, shop.TilesDone);
        TaskSpan[] open = [.. running.Select(share => share.OpenSpan).OfType<TaskSpan>()];
        Engine.Metrics?.WorkerHolds(load.Tasks, load.ReservedBytes);
        scheduler.Tell(new Heartbeat(id, shop.Resources, ticksToDrain is not null, load, spans.Take(), open));
    }

    private static long BytesOf(List<RunningShare> shares) => shares.Sum(share => share.Order.Lease.BytesEach);

    private sealed record Tenant(RunningShare Share, IActorRef Owner)
    {
        public ShareEnded? Ended { get; set; }

        public int Silence { get; set; }
    }
}
