using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <summary>The final counts of a job.</summary>
/// <param name="Failed">The number of failed scans and failed cohort steps.</param>
/// <param name="Error">Why the job as a whole could not start or finish.</param>
internal sealed record JobSummary(int Done, int Skipped, int Failed, int Warnings, bool Cancelled, string? Error);

/// <summary>An event of a running job. Events arrive one at a time, in order.</summary>
internal abstract record JobEvent;

internal sealed record JobStarted(int Scans, IReadOnlyList<string> Warnings) : JobEvent;

/// <param name="Fraction">Of the whole job, from 0 to 1. It falls a little when an item starts over.</param>
internal sealed record JobAdvanced(double Fraction, string Activity) : JobEvent;

/// <summary>Warnings that are known only at the end of the job, such as quality flags.</summary>
internal sealed record JobWarned(IReadOnlyList<string> Warnings) : JobEvent;

/// <summary>An incident that delays the job but changes no result, such as a lost worker.</summary>
internal sealed record JobNoticed(string Notice) : JobEvent;

internal sealed record ItemFinished(WorkItem Item, Outcome Outcome) : JobEvent;
