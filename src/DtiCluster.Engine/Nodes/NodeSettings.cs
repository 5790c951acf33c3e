using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Nodes;

/// <summary>Where a node's actors are reached.</summary>
internal sealed record NodeAddress(string Host, int Port)
{
    public const string SystemName = "dticluster";
    public const int UsualPort = 4053;

    /// <summary>Akka compares addresses as text, so each host is brought to one spelling.</summary>
    public static string Spelled(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            ? "127.0.0.1"
            : host.Trim('[', ']').ToLowerInvariant();

    public override string ToString() =>
        Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]:{Port}" : $"{Host}:{Port}";
}

/// <summary>A node's place in the cluster.</summary>
/// <param name="Seeds">The coordinators, in the same order on every node. Only the first can found a cluster.</param>
internal sealed record NodeSettings(NodeRole Role, NodeAddress Address, IReadOnlyList<NodeAddress> Seeds)
{
    public const string CoordinatorRole = "coordinator";
    public const string WorkerRole = "worker";

    /// <summary>For a worker.</summary>
    public Capacity Capacity { get; init; } = Capacity.Default;

    /// <summary>How long a worker that has been told to stop goes on with what it has.</summary>
    public TimeSpan DrainTime { get; init; }

    /// <summary>For a coordinator.</summary>
    public JournalPlace? Journal { get; init; }

    public string RoleName => Role == NodeRole.Coordinator ? CoordinatorRole : WorkerRole;

    /// <summary>No cluster forms with fewer coordinators, so there can never be two.</summary>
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
