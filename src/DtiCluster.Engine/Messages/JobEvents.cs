using DtiCluster.Contracts;

namespace DtiCluster.Engine.Messages;

/// <summary>The final counts of a job.</summary>
/// <param name="Failed">The number of failed scans and failed cohort steps.</param>
/// <param name="Error">Why the job as a whole could not start or finish.</param>
internal sealed record JobSummary(int Done, int Skipped, int Failed, int Warnings, bool Cancelled, string? Error);

/// <summary>An event of a running job. Events arrive one at a time, in order.</summary>
internal abstract record JobEvent;

internal sealed record JobStarted(int Scans, int Excluded, IReadOnlyList<string> Warnings) : JobEvent;

internal sealed record StageStarted(StageView Stage) : JobEvent;

/// <param name="Fraction">The completed fraction of the whole job, from 0 to 1.</param>
/// <param name="SecondsLeft">The estimated time left, or null if there is no reliable estimate.</param>
internal sealed record JobAdvanced(double Fraction, string Activity, double? SecondsLeft = null) : JobEvent;

/// <summary>Warnings that are known only at the end of the job, such as quality flags.</summary>
internal sealed record JobWarned(IReadOnlyList<string> Warnings) : JobEvent;

/// <summary>An incident that delays the job but changes no result, such as a lost worker.</summary>
internal sealed record JobNoticed(string Notice) : JobEvent;

internal sealed record ItemFinished(WorkItem Item, Outcome Outcome) : JobEvent;
