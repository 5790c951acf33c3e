using System.Collections.Immutable;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Jobs;

/// <summary>
/// Where each of a job's items stands. No transition looks at more than the items in progress, whatever the cohort's
/// size.
/// </summary>
/// <param name="Items">Of the stages so far, in order.</param>
/// <param name="StageStart">The index of the current stage's first item.</param>
/// <param name="Outcomes">One for each item that has been handed out; null until it has one.</param>
internal sealed record JobProgress(
    ImmutableList<WorkItem> Items,
    int StageStart,
    ImmutableList<Outcome?> Outcomes,
    ImmutableDictionary<int, ItemProgress> Active,
    JobTally Counts
)
{
    public static JobProgress Empty { get; } = Of(scans: 0, warnings: 0);

    public bool IsStageComplete => Active.IsEmpty && Outcomes.Count == Items.Count;

    /// <summary>Of a stage that is complete.</summary>
    public IReadOnlyList<Outcome> StageOutcomes => [.. Outcomes.Skip(StageStart).OfType<Outcome>()];

    /// <summary>The unfinished items of the current stage.</summary>
    public int Ready => Items.Count - Outcomes.Count + Active.Count;

    public JobTally Tally
    {
        get
        {
            int running = 0;
            double partial = 0;
            foreach ((_, ItemProgress item) in Active)
            {
                running = running + (item.Step is null ? 0 : 1);
                partial = partial + item.Fraction;
            }
            int finished = Outcomes.Count - Active.Count - GivenUp;
            return Counts with
            {
                Running = running,
                Fraction = (finished + partial) / Math.Max(finished + Counts.Unfinished, 1),
            };
        }
    }

    /// <summary>Items that ended without an outcome, because the job was cancelled.</summary>
    private int GivenUp { get; init; }

    public static JobProgress Of(int scans, int warnings) =>
        new(
            [],
            0,
            [],
            [],
            new JobTally
            {
                Scans = scans,
                Unfinished = scans,
                Warnings = warnings,
            }
        );

    /// <summary>With the next stage, or with none left.</summary>
    public JobProgress With(Stage? stage) =>
        this with
        {
            Items = Items.AddRange(stage?.Items ?? []),
            StageStart = Items.Count,
            Counts = Counts with { Unfinished = stage is null ? 0 : stage.Items.Count + stage.LaterItems },
        };

    /// <summary>
    /// With one more item handed out, the last of <see cref="Outcomes"/>; or null if the window or the stage allows
    /// none.
    /// </summary>
    public JobProgress? HandOut(int window) =>
        Active.Count >= window || Outcomes.Count >= Items.Count
            ? null
            : this with
            {
                Outcomes = Outcomes.Add(null),
                Active = Active.Add(Outcomes.Count, new(Outcomes.Count, null, 0)),
            };

    public JobProgress With(ItemProgress item) =>
        Active.ContainsKey(item.Index) ? this with { Active = Active.SetItem(item.Index, item) } : this;

    public bool Awaits(ItemSettled item) => Active.ContainsKey(item.Index) && Items[item.Index].Name == item.Name;

    public JobProgress Settled(ItemSettled item) =>
        this with
        {
            Active = Active.Remove(item.Index),
            GivenUp = GivenUp + (item.Outcome is null ? 1 : 0),
            Outcomes = Outcomes.SetItem(item.Index, item.Outcome),
            Counts = item.Outcome is null ? Counts : Counts.With(item.Outcome, Items[item.Index].IsScan),
        };
}
