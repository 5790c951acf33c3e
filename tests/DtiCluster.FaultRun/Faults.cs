using DtiCluster.Testing;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.FaultRun;

/// <param name="OfWorkers">Or of the bucket. Then no coordinator may lose its place.</param>
/// <param name="Inflict">Given the coordinator that has the scheduler, does the harm and says what it was.</param>
internal sealed record Fault(bool OfWorkers, Func<Machine, Task<string>> Inflict);

/// <summary>
/// What can be done to a site. Each fault mends what it broke, but does not wait for the cluster to recover.
/// </summary>
internal sealed class Faults(Site site, Random random)
{
    /// <summary>The cluster sits out the shorter outages, and removes the node in the longer ones.</summary>
    private const int LongestOutageSeconds = 18;

    /// <summary>Long enough for a coordinator to be downed, if a worker's link could do that.</summary>
    private const int LeastLinkOutageSeconds = 15;

    /// <summary>Every kind comes once before any comes again. The first five are those of the short run.</summary>
    public IEnumerable<Fault> Draw()
    {
        Fault[] first =
        [
            new(OfWorkers: true, _ => Together(Kill(Worker()), StallBucket())),
            new(OfWorkers: true, scheduler => BreakLink(Worker(), scheduler)),
            new(OfWorkers: false, Kill),
            new(OfWorkers: false, scheduler => CutOff(scheduler, Worker())),
            new(OfWorkers: false, _ => Together(CrashDatabase(), FailBucket())),
        ];
        Fault[] others =
        [
            new(OfWorkers: true, _ => Freeze(Worker())),
            new(OfWorkers: true, _ => Drain(Worker())),
            new(OfWorkers: true, _ => CutOff(Worker())),
            new(OfWorkers: true, _ => JoinAndLeave()),
            new(OfWorkers: true, _ =>
                Together(
                    BreakLink(site.Workers[0], site.Coordinators[0]),
                    BreakLink(site.Workers[1], site.Coordinators[2])
                )
            ),
            new(OfWorkers: true, _ => BreakLink(site.Workers[0], site.Workers[1])),
            new(OfWorkers: true, _ => Lose(Worker(), Coordinator())),
            new(OfWorkers: true, _ => Lose(Coordinator(), Worker())),
            new(OfWorkers: true, _ => Delay(Worker())),
            new(OfWorkers: true, _ => LoseBucketAnswers()),
            new(OfWorkers: false, scheduler => Together(Kill(scheduler), StallBucket())),
            new(OfWorkers: false, Freeze),
            new(OfWorkers: false, Drain),
            new(OfWorkers: false, _ => Kill(Coordinator())),
            new(OfWorkers: false, scheduler => Together(CrashDatabase(), Kill(scheduler))),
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

    private Machine Worker() => random.GetItems(site.Workers, 1)[0];

    private Machine Coordinator() => random.GetItems(site.Coordinators, 1)[0];

    private async Task<string> BreakLink(Machine one, Machine other)
    {
        using (PrivateNetwork.Drop(one.Host, other.Host))
        using (PrivateNetwork.Drop(other.Host, one.Host))
            return $"broke the link between {one} and {other} {await Outage(LeastLinkOutageSeconds)}";
    }

    private async Task<string> Lose(Machine from, Machine to)
    {
        using (PrivateNetwork.Drop(from.Host, to.Host))
            return $"lost the packets from {from} to {to} {await Outage(LeastLinkOutageSeconds)}";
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
        site.Network.CutOff(side.Select(machine => machine.Host));
        string time = await Outage();
        site.Network.Heal();
        return $"cut off {string.Join(" and ", side.Select(machine => machine.ToString()))} {time}";
    }

    private async Task<string> CrashDatabase()
    {
        site.Database.Crash();
        string time = await Outage();
        await site.Database.Start();
        return $"crashed the database {time}";
    }

    private Task<string> FailBucket() =>
        Spoil("failed the bucket's requests", new ProxyFault.Refuse(500, "InternalError"));

    private Task<string> StallBucket() => Spoil("stalled the bucket", new ProxyFault.Stall());

    private Task<string> LoseBucketAnswers() => Spoil("lost the bucket's answers", new ProxyFault.LoseAnswer());

    private async Task<string> Spoil(string what, ProxyFault fault)
    {
        Task<string> outage = Outage();
        int requests = await site.Bucket.Spoil(fault, outage);
        return $"{what} {await outage} ({requests} requests)";
    }

    private async Task<string> JoinAndLeave()
    {
        site.Spare.Start();
        await site.Spare.Joined();
        string time = await Outage();
        await site.Spare.Drain();
        return $"added {site.Spare} {time}";
    }

    private async Task<string> Outage(int leastSeconds = 1)
    {
        int seconds = random.Next(leastSeconds, LongestOutageSeconds + 1);
        await Task.Delay(TimeSpan.FromSeconds(seconds));
        return $"for {seconds} s";
    }
}
