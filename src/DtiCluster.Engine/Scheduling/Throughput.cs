using System.Collections.Immutable;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Scheduling;

/// <summary>A job's speed over the last minute, so that it follows the workers as they come and go.</summary>
internal sealed record Throughput(ImmutableList<(DateTimeOffset At, JobTally Tally)> Samples)
{
    private static readonly TimeSpan Window = TimeSpan.FromMinutes(1);

    public static Throughput Unknown { get; } = new(ImmutableList<(DateTimeOffset, JobTally)>.Empty);

    public double? ScansPerMinute => 60 * PerSecond(tally => tally.Done);

    public double? SecondsLeft =>
        PerSecond(tally => tally.Fraction) is > 0 and var speed ? (1 - Samples[^1].Tally.Fraction) / speed : null;

    /// <summary>
    /// Measuring starts afresh after a wait at the start, after skipped scans, and when a new coordinator counts from
    /// zero.
    /// </summary>
    public Throughput With(DateTimeOffset now, JobTally tally) =>
        Samples is [.., var (_, last)] && tally.Fraction > 0 && tally.Skipped == last.Skipped && tally.Done >= last.Done
            ? new(Samples.RemoveAll(sample => now - sample.At > Window).Add((now, tally)))
            : new([(now, tally)]);

    private double? PerSecond(Func<JobTally, double> measure) =>
        Samples is [var first, .., var last] && last.At > first.At
            ? (measure(last.Tally) - measure(first.Tally)) / (last.At - first.At).TotalSeconds
            : null;
}
