using System.Collections.Immutable;
using DtiCluster.Engine.Monitoring;
using DtiCluster.Engine.Subjects;
using DtiCluster.Pipelines.Work;

namespace DtiCluster.Engine.Jobs;

/// <summary>
/// Where each of a job's items stands. No transition looks at more than the items in progress, whatever the cohort's
/// size.
/// </summary>
/// <param name="Items">Of all stages, in order.</param>
/// <param name="StageEnds">For each stage, the index after its last item.</param>
/// <param name="Outcomes">One for each item that has been handed out; null until it has one.</param>
internal sealed record JobProgress(
    IReadOnlyList<WorkItem> Items,
    IReadOnlyList<int> StageEnds,
    ImmutableList<Outcome?> Outcomes,
    ImmutableDictionary<int, ItemProgress> Active,
    JobTally Counts
)
{
    public static JobProgress Empty { get; } = Of([], 0);

    public bool IsComplete => Active.IsEmpty && Outcomes.Count == Items.Count;

    /// <summary>The unfinished items of the current stage.</summary>
    public int Ready => StageEnd - Outcomes.Count + Active.Count;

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
            return Counts with
            {
                Running = running,
                Fraction = (Items.Count - Counts.Unfinished + partial) / Math.Max(Items.Count, 1),
            };
        }
    }

    /// <summary>A stage ends only when its last item is settled.</summary>
    private int StageEnd =>
        StageEnds.FirstOrDefault(end => Active.IsEmpty ? end > Outcomes.Count : end >= Outcomes.Count, Items.Count);

    public static JobProgress Of(IReadOnlyList<IReadOnlyList<WorkItem>> stages, int warnings)
    {
        List<WorkItem> items = [];
        List<int> ends = [];
        foreach (IReadOnlyList<WorkItem> stage in stages)
        {
            items.AddRange(stage);
            ends.Add(items.Count);
        }

        return new(
            items,
            ends,
            [],
            [],
            new JobTally
            {
                Scans = items.Count(item => item.IsScan),
                Unfinished = items.Count,
                Warnings = warnings,
            }
        );
    }

    /// <summary>
    /// With one more item handed out, the last of <see cref="Outcomes"/>; or null if the window or the stage allows
    /// none.
    /// </summary>
    public JobProgress? HandOut(int window) =>
        Active.Count >= window || Outcomes.Count >= StageEnd
            ? null
            : this with
            {
                Outcomes = Outcomes.Add(null),
                Active = Active.Add(Outcomes.Count, new(Outcomes.Count, null, 0)),
            };

    public JobProgress Heard(ItemProgress item) =>
        Active.ContainsKey(item.Index) ? this with { Active = Active.SetItem(item.Index, item) } : this;

    public bool Awaits(ItemSettled item) => Active.ContainsKey(item.Index) && Items[item.Index].Name == item.Name;

    public JobProgress Settled(ItemSettled item) =>
        this with
        {
            Active = Active.Remove(item.Index),
            Outcomes = Outcomes.SetItem(item.Index, item.Outcome),
            Counts = item.Outcome is null ? Counts : Counts.With(item.Outcome, Items[item.Index].IsScan),
        };
}
