namespace DtiCluster.Engine.Messages;

/// <summary>
/// Announces a heartbeat relay. It is sent to the scheduler at each tick, and to a worker in reply to each heartbeat.
/// </summary>
internal sealed record RelayAlive(string Address) : IWireMessage
{
    /// <summary>The relay's actor name. It stays as released, so that workers of another version are reported.</summary>
    public const string ActorName = "gate";
}

/// <summary>The scheduler's answer to a heartbeat that came through a relay.</summary>
/// <param name="Coordinators">
/// All coordinators that are up, including any that are not among the worker's seeds.
/// </param>
/// <param name="Unreached">The coordinators through which the worker's heartbeats do not arrive.</param>
internal sealed record HeartbeatHeard(IReadOnlyList<string> Coordinators, IReadOnlyList<string> Unreached)
    : IWireMessage;

internal static class WorkerConnectivity
{
    /// <summary>Describes a worker's connectivity, as the predicate of a sentence.</summary>
    public static string Of(IReadOnlyList<string> unreached) =>
        unreached.Count == 0
            ? "is up"
            : $"has no link to the coordinator at {string.Join(" and ", unreached.Select(AkkaAddress.Plain))}, "
                + "and gets no work until the link is restored";
}

internal static class AkkaAddress
{
    /// <summary>Extracts host:port from an Akka address.</summary>
    public static string Plain(string address) => address[(address.IndexOf('@', StringComparison.Ordinal) + 1)..];
}
