using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Nodes;

/// <summary>The address at which a node's actors are reached.</summary>
internal sealed record NodeAddress(string Host, int Port)
{
    public const string SystemName = "dticluster";
    public const int DefaultPort = 4053;

    /// <summary>Normalises a host name, because Akka compares addresses as text.</summary>
    public static string NormaliseHost(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            ? "127.0.0.1"
            : host.Trim('[', ']').ToLowerInvariant();

    public override string ToString() =>
        Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]:{Port}" : $"{Host}:{Port}";
}

/// <summary>The role and address of a node.</summary>
/// <param name="Seeds">
/// The coordinators, in the same order on every node. Only the first can form a new cluster.
/// </param>
internal sealed record NodeSettings(NodeRole Role, NodeAddress Address, IReadOnlyList<NodeAddress> Seeds)
{
    public const string CoordinatorRole = "coordinator";
    public const string WorkerRole = "worker";

    /// <summary>The threads and memory of a worker.</summary>
    public Capacity Capacity { get; init; } = Capacity.Default;

    /// <summary>How long a worker continues its running tasks after it has been told to stop.</summary>
    public TimeSpan DrainTime { get; init; }

    /// <summary>The location of a coordinator's journal.</summary>
    public JournalPlace? Journal { get; init; }

    public string RoleName => Role == NodeRole.Coordinator ? CoordinatorRole : WorkerRole;

    /// <summary>
    /// The number of coordinators needed to form a cluster. It is a majority, so two clusters can never form.
    /// </summary>
    public int Quorum => Seeds.Count / 2 + 1;

    public void Check()
    {
        if (Role == NodeRole.Worker && Seeds.Contains(Address))
            throw new InputException(
                $"--seed {Address}",
                "that is this worker's own address",
                "Name the coordinators, and give the worker another --port."
            );
        if (Journal is { Folder: not null } && !Seeds.SequenceEqual([Address]))
        {
            throw new InputException(
                "--seed",
                $"a coordinator that keeps its jobs in a folder must be its own only seed, {Address}",
                "Correct --seed or --host; or, for several coordinators, give each the same PostgreSQL connection string as --state."
            );
        }
    }
}
