namespace DtiCluster.FaultRun;

/// <summary>
/// What can be done to a site. Each fault mends what it broke, but does not wait for the cluster to recover.
/// </summary>
internal sealed class Faults(Site site, Random random)
{
    /// <summary>The cluster sits out the shorter outages, and removes the node in the longer ones.</summary>
    private const int LongestOutageSeconds = 18;

    /// <summary>Given the coordinator that has the scheduler, does the harm and says what it was.</summary>
    public delegate Task<string> Fault(Machine scheduler);

    /// <summary>Every kind comes once before any comes again. The first four are those of the short run.</summary>
    public IEnumerable<Fault> Draw()
    {
        Fault[] first = [_ => Kill(Worker()), Kill, scheduler => CutOff(scheduler, Worker()), _ => CrashDatabase()];
        Fault[] others =
        [
            _ => Freeze(Worker()),
            Freeze,
            _ => Drain(Worker()),
            Drain,
            _ => CutOff(Worker()),
            _ => JoinAndLeave(),
            _ => Kill(random.GetItems(site.Coordinators, 1)[0]),
            scheduler => Together(CrashDatabase(), Kill(scheduler)),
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

    private async Task<string> JoinAndLeave()
    {
        site.Spare.Start();
        await site.Spare.Joined();
        string time = await Outage();
        await site.Spare.Drain();
        return $"added {site.Spare} {time}";
    }

    private async Task<string> Outage()
    {
        int seconds = random.Next(1, LongestOutageSeconds + 1);
        await Task.Delay(TimeSpan.FromSeconds(seconds));
        return $"for {seconds} s";
    }
}
