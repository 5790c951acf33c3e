namespace DtiCluster.Engine.Messages;

/// <summary>
/// A coordinator tells the scheduler, at each tick, that workers should be heard through it. It is also its answer to
/// each heartbeat.
/// </summary>
internal sealed record RelayAlive(string Address) : IWireMessage
{
    /// <summary>The relay's actor name. It stays as released, so that workers of another version are reported.</summary>
    public const string ActorName = "gate";
}

/// <summary>The scheduler's answer to a heartbeat that came through a relay.</summary>
/// <param name="Coordinators">All that are up, whatever the worker's seeds.</param>
/// <param name="Unreached">Those through which its heartbeats do not arrive.</param>
internal sealed record HeartbeatHeard(IReadOnlyList<string> Coordinators, IReadOnlyList<string> Unreached)
    : IWireMessage;

internal static class WorkerStanding
{
    /// <summary>The end of a sentence about a worker.</summary>
    public static string Of(IReadOnlyList<string> unreached) =>
        unreached.Count == 0
            ? "is up"
            : $"has no link to the coordinator at {string.Join(" and ", unreached.Select(AkkaAddress.Plain))}, "
                + "and gets no work until it has";
}

internal static class AkkaAddress
{
    /// <summary>host:port, from an address as Akka writes it.</summary>
    public static string Plain(string address) => address[(address.IndexOf('@', StringComparison.Ordinal) + 1)..];
}
