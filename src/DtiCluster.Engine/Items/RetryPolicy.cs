using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Items;

/// <summary>Counts an item's failed attempts, and decides whether and how it is retried.</summary>
internal sealed record RetryPolicy(int Faults = 0, int Losses = 0)
{
    public const int MaxFaults = 3;
    public const int MaxLosses = 4;

    /// <summary>
    /// Whether the item needs its workers to itself. A scan that crashes its worker also ends that worker's other
    /// tasks, and running each alone identifies the scan responsible.
    /// </summary>
    public bool MustRunAlone => Losses >= MaxLosses / 2;

    /// <summary>
    /// Whether the item may use idle workers. After any failure, it runs on the smallest possible group.
    /// </summary>
    public bool MaySpread => Faults + Losses == 0;

    public RetryPolicy After(Ending ending) =>
        ending switch
        {
            Ending.Faulted => this with { Faults = Faults + 1 },
            Ending.Lost => this with { Losses = Losses + 1 },
            _ => this,
        };

    /// <summary>Returns the reason why the item fails permanently, or null if it should be retried.</summary>
    public string? FailureReason(string item, AttemptEnded last) =>
        last.Ending == Ending.BadInput || Faults >= MaxFaults ? last.Error
        : Losses >= MaxLosses
            ? $"{item}: {Losses} workers were lost while processing it. See their logs; if the system killed "
                + "them, set their --memory further below their memory limit."
        : null;
}
