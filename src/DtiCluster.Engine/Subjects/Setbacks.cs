using DtiCluster.Engine.Workers;

namespace DtiCluster.Engine.Subjects;

/// <summary>What has gone wrong with an item so far, and what follows from it.</summary>
internal sealed record Setbacks(int Faults = 0, int Losses = 0)
{
    public const int MostFaults = 3;
    public const int MostLosses = 4;

    /// <summary>
    /// A scan that kills its worker takes its neighbours with it. Run alone, only the guilty one goes on dying.
    /// </summary>
    public bool MustRunAlone => Losses >= MostLosses / 2;

    /// <summary>After any trouble the smallest crew is the safest.</summary>
    public bool MaySpread => Faults + Losses == 0;

    public Setbacks After(Ending ending) =>
        ending switch
        {
            Ending.Faulted => this with { Faults = Faults + 1 },
            Ending.Lost => this with { Losses = Losses + 1 },
            _ => this,
        };

    /// <summary>Why the item fails for good, or null if it deserves another attempt.</summary>
    public string? Verdict(string item, AttemptEnded last) =>
        last.Ending == Ending.BadInput || Faults >= MostFaults ? last.Error
        : Losses >= MostLosses
            ? $"{item}: {Losses} workers were lost while they worked on it. See their logs; if the system killed "
                + "them, give them a --memory further below their limit."
        : null;
}
