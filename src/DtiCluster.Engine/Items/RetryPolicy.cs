using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Items;

/// <summary>Counts an item's failed attempts, and decides how the next is made, if at all.</summary>
internal sealed record RetryPolicy(int Faults = 0, int Losses = 0)
{
    public const int MostFaults = 3;
    public const int MostLosses = 4;

    /// <summary>
    /// A scan that kills its worker ends that worker's other tasks too. Running each alone shows which scan it is.
    /// </summary>
    public bool MustRunAlone => Losses >= MostLosses / 2;

    /// <summary>After any trouble the smallest worker group is the safest.</summary>
    public bool MaySpread => Faults + Losses == 0;

    public RetryPolicy After(Ending ending) =>
        ending switch
        {
            Ending.Faulted => this with { Faults = Faults + 1 },
            Ending.Lost => this with { Losses = Losses + 1 },
            _ => this,
        };

    /// <summary>Why the item fails for good, or null if it deserves another attempt.</summary>
    public string? FailureReason(string item, AttemptEnded last) =>
        last.Ending == Ending.BadInput || Faults >= MostFaults ? last.Error
        : Losses >= MostLosses
            ? $"{item}: {Losses} workers were lost while they worked on it. See their logs; if the system killed "
                + "them, give them a --memory further below their limit."
        : null;
}
