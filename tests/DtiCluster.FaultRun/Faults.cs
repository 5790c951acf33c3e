using DtiCluster.Testing;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.FaultRun;

/// <param name="SparesCoordinators">Whether the fault affects only workers or the bucket, and must down no coordinator.</param>
/// <param name="Inject">Given the coordinator that hosts the scheduler, causes the fault and returns its description.</param>
internal sealed record Fault(bool SparesCoordinators, Func<Machine, Task<string>> Inject);

/// <summary>
/// The faults that can be injected. Each one undoes itself, but does not wait for the cluster to recover.
/// </summary>
internal sealed class Faults(TestCluster cluster, Random random)
{
    /// <summary>The longest outage. The cluster tolerates short ones, and removes the node during long ones.</summary>
    private const int MaxOutageSeconds = 18;

    /// <summary>The shortest link outage: long enough to down a coordinator, if a worker's link could do that.</summary>
    private const int MinLinkOutageSeconds = 15;

    /// <summary>Yields every kind of fault once before repeating any. The short run uses the first five.</summary>
    public IEnumerable<Fault> Draw()
    {
        Fault[] first =
        [
            new(SparesCoordinators: true, _ => Together(Kill(Worker()), StallBucket())),
            new(SparesCoordinators: true, scheduler => BreakLink(Worker(), scheduler)),
            new(SparesCoordinators: false, Kill),
            new(SparesCoordinators: false, scheduler => CutOff(scheduler, Worker())),
            new(SparesCoordinators: false, _ => Together(CrashDatabase(), FailBucket())),
        ];
        Fault[] others =
        [
            new(SparesCoordinators: true, _ => Freeze(Worker())),
            new(SparesCoordinators: true, _ => Drain(Worker())),
            new(SparesCoordinators: true, _ => CutOff(Worker())),
            new(SparesCoordinators: true, _ => JoinAndLeave()),
            new(SparesCoordinators: true, _ =>
                Together(
                    BreakLink(cluster.Workers[0], cluster.Coordinators[0]),
                    BreakLink(cluster.Workers[1], cluster.Coordinators[2])
                )
            ),
            new(SparesCoordinators: true, _ => BreakLink(cluster.Workers[0], cluster.Workers[1])),
            new(SparesCoordinators: true, _ => DropPackets(Worker(), Coordinator())),
            new(SparesCoordinators: true, _ => DropPackets(Coordinator(), Worker())),
            new(SparesCoordinators: true, _ => Delay(Worker())),
            new(SparesCoordinators: true, _ => LoseBucketAnswers()),
            new(SparesCoordinators: false, scheduler => Together(Kill(scheduler), StallBucket())),
            new(SparesCoordinators: false, Freeze),
            new(SparesCoordinators: false, Drain),
            new(SparesCoordinators: false, _ => Kill(Coordinator())),
            new(SparesCoordinators: false, scheduler => Together(CrashDatabase(), Kill(scheduler))),
        ];
        while (true)
        {
            random.Shuffle(first);
            random.Shuffle(others);
            foreach (Fault fault in first.Concat(others))
                yield return fault;
        }
    }

    private static async Task<string> Together(params Task<string>[] faults) =>
        string.Join(", and ", await Task.WhenAll(faults));

    private static async Task<string> Drain(Machine machine)
    {
        await machine.Drain();
        machine.Start();
        return $"drained {machine}";
    }

    private Machine Worker() => random.GetItems(cluster.Workers, 1)[0];

    private Machine Coordinator() => random.GetItems(cluster.Coordinators, 1)[0];

    private async Task<string> BreakLink(Machine one, Machine other)
    {
        using (PrivateNetwork.Drop(one.Host, other.Host))
        using (PrivateNetwork.Drop(other.Host, one.Host))
            return $"broke the link between {one} and {other} {await Outage(MinLinkOutageSeconds)}";
    }

    private async Task<string> DropPackets(Machine from, Machine to)
    {
        using (PrivateNetwork.Drop(from.Host, to.Host))
            return $"dropped the packets from {from} to {to} {await Outage(MinLinkOutageSeconds)}";
    }

    private async Task<string> Delay(Machine machine)
    {
        using (PrivateNetwork.Delay(machine.Host))
            return $"delayed the packets of {machine} {await Outage()}";
    }

    private async Task<string> Kill(Machine machine)
    {
        machine.Kill();
        string time = await Outage();
        machine.Start();
        return $"killed {machine} {time}";
    }

    private async Task<string> Freeze(Machine machine)
    {
        machine.Node.Freeze();
        string time = await Outage();
        machine.Node.Thaw();
        return $"froze {machine} {time}";
    }

    private async Task<string> CutOff(params Machine[] side)
    {
        cluster.Network.CutOff(side.Select(machine => machine.Host));
        string time = await Outage();
        cluster.Network.Heal();
        return $"cut off {string.Join(" and ", side.Select(machine => machine.ToString()))} {time}";
    }

    private async Task<string> CrashDatabase()
    {
        cluster.Database.Crash();
        string time = await Outage();
        await cluster.Database.Start();
        return $"crashed the database {time}";
    }

    private Task<string> FailBucket() =>
        Disrupt("failed the bucket's requests", new ProxyFault.Refuse(500, "InternalError"));

    private Task<string> StallBucket() => Disrupt("stalled the bucket", new ProxyFault.Stall());

    private Task<string> LoseBucketAnswers() => Disrupt("lost the bucket's answers", new ProxyFault.LoseAnswer());

    private async Task<string> Disrupt(string what, ProxyFault fault)
    {
        Task<string> outage = Outage();
        int requests = await cluster.Bucket.Disrupt(fault, outage);
        return $"{what} {await outage} ({requests} requests)";
    }

    private async Task<string> JoinAndLeave()
    {
        cluster.Spare.Start();
        await cluster.Spare.Joined();
        string time = await Outage();
        await cluster.Spare.Drain();
        return $"added {cluster.Spare} {time}";
    }

    private async Task<string> Outage(int minSeconds = 1)
    {
        int seconds = random.Next(minSeconds, MaxOutageSeconds + 1);
        await Task.Delay(TimeSpan.FromSeconds(seconds));
        return $"for {seconds} s";
    }
}
