using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <summary>How a job ended.</summary>
/// <param name="Failed">Scans, and cohort steps too.</param>
/// <param name="Error">Why the job as a whole could not start or finish.</param>
internal sealed record JobSummary(int Done, int Skipped, int Failed, int Warnings, bool Cancelled, string? Error);

/// <summary>News of a running job. Events arrive one at a time, in order.</summary>
internal abstract record JobEvent;

internal sealed record JobStarted(int Scans, IReadOnlyList<string> Warnings) : JobEvent;

/// <param name="Fraction">Of the whole job, from 0 to 1. It falls a little when an item starts over.</param>
internal sealed record JobAdvanced(double Fraction, string Activity) : JobEvent;

/// <summary>What only the finished whole could show.</summary>
internal sealed record JobWarned(IReadOnlyList<string> Warnings) : JobEvent;

/// <summary>Something happened that costs time, and changes no result.</summary>
internal sealed record JobNoticed(string Notice) : JobEvent;

internal sealed record ItemFinished(WorkItem Item, Outcome Outcome) : JobEvent;
