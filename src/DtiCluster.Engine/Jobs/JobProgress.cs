using System.Collections.Immutable;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Jobs;

/// <summary>
/// The state of every item of a job. Settling an item examines only the active ones, whatever the cohort's size.
/// </summary>
/// <param name="Items">The items of the stages so far, in order.</param>
/// <param name="Outcomes">An entry for each dispatched item, which is null until the item has an outcome.</param>
internal sealed record JobProgress(
    ImmutableList<WorkItem> Items,
    ImmutableList<Outcome?> Outcomes,
    ImmutableDictionary<int, ItemProgress> Active,
    JobTally Counts
)
{
    /// <summary>The part of an item that its steps report. The rest stands for writing and committing its files.</summary>
    private const double FractionBeforeCommit = 0.99;

    public static JobProgress Empty { get; } = Of(new JobTally());

    /// <summary>The stages that have started. The last is the current one.</summary>
    public ImmutableList<StartedStage> Stages { get; private init; } = [];

    public IReadOnlyList<StageOutline> Later { get; private init; } = [];

    /// <summary>
    /// The scans that have succeeded so far but have stages left. A scan's status is Skipped only while all its items
    /// were up to date.
    /// </summary>
    public ImmutableDictionary<string, ItemStatus> PartlyDone { get; private init; } = [];

    public bool IsStageComplete => Active.IsEmpty && Outcomes.Count == Items.Count;

    /// <summary>The outcomes of the current stage, once it is complete.</summary>
    public IReadOnlyList<Outcome> StageOutcomes =>
        Stages is [.., var stage] ? [.. Outcomes.Skip(stage.FirstItem).OfType<Outcome>()] : [];

    /// <summary>The number of unfinished items in the current stage.</summary>
    public int Ready => Items.Count - Outcomes.Count + Active.Count;

    public int Running => Active.Values.Count(item => item.Step is not null);

    /// <summary>The work that the active items have completed, in multiples of the stage's mean item.</summary>
    public double ActiveWork => Active.Values.Sum(item => FractionBeforeCommit * item.Fraction * WeightOf(item.Index));

    public JobTally Tally => Counts with { Running = Running };

    public static JobProgress Of(JobTally counts) => new([], [], [], counts with { Unfinished = counts.Scans });

    /// <summary>Starts the next stage, or records that there is none.</summary>
    public JobProgress With(Stage? stage)
    {
        if (stage is null)
            return (this with { Later = [], Counts = Counts with { Unfinished = 0 } }).FinishScans();
        JobProgress next = this with
        {
            Items = Items.AddRange(stage.Items),
            Stages = Stages.Add(new(stage.Outline, Items.Count, Counts.Fraction)),
            Later = stage.Later,
            Counts = Counts with { Unfinished = stage.Items.Count + stage.Later.Sum(later => later.Items) },
        };
        return stage.Outline.IsPerScan || next.HasLaterScanStage ? next : next.FinishScans();
    }

    /// <summary>
    /// Dispatches one more item, the last of <see cref="Outcomes"/>. Returns null if the window or the stage has none.
    /// </summary>
    public JobProgress? Dispatch(int window) =>
        Active.Count >= window || Outcomes.Count >= Items.Count
            ? null
            : this with
            {
                Outcomes = Outcomes.Add(null),
                Active = Active.Add(Outcomes.Count, new(Outcomes.Count, null, 0)),
            };

    public JobProgress With(ItemProgress item) =>
        Active.ContainsKey(item.Index) ? (this with { Active = Active.SetItem(item.Index, item) }).Advanced() : this;

    public bool Awaits(ItemSettled item) => Active.ContainsKey(item.Index) && Items[item.Index].Name == item.Name;

    public JobProgress Settled(ItemSettled item)
    {
        JobProgress next = this with { Active = Active.Remove(item.Index) };
        if (item.Outcome is not { } outcome)
            return next;

        // An item that is settled from its record has never run, and says nothing about the job's speed.
        bool wasComputed = outcome.Status == ItemStatus.Done && Active[item.Index].Step is not null;
        StartedStage stage = Stages[^1];
        next = next with
        {
            Outcomes = Outcomes.SetItem(item.Index, outcome),
            Stages = Stages.SetItem(
                Stages.Count - 1,
                stage with
                {
                    Finished = stage.Finished + 1,
                    FinishedWork = stage.FinishedWork + WeightOf(item.Index),
                    ComputedWork = stage.ComputedWork + (wasComputed ? WeightOf(item.Index) : 0),
                }
            ),
            Counts = Counts with
            {
                Unfinished = Counts.Unfinished - 1,
                Warnings = Counts.Warnings + outcome.Warnings.Count,
            },
        };
        return next.Counted(Items[item.Index].Scan, outcome.Status).Advanced();
    }

    private bool HasLaterScanStage => Later.Any(stage => stage.IsPerScan);

    private double WeightOf(int index) => Stages[^1].Outline.WeightOf(index - Stages[^1].FirstItem);

    /// <summary>Counts a scan once: when it fails, or when its last stage has finished.</summary>
    private JobProgress Counted(string? scan, ItemStatus status)
    {
        if (scan is null)
            return status == ItemStatus.Failed ? this with { Counts = Counts.WithFailedCohortStep() } : this;
        if (status == ItemStatus.Skipped)
            status = PartlyDone.GetValueOrDefault(scan, ItemStatus.Skipped);
        return status != ItemStatus.Failed && HasLaterScanStage
            ? this with
            {
                PartlyDone = PartlyDone.SetItem(scan, status),
            }
            : this with
            {
                PartlyDone = PartlyDone.Remove(scan),
                Counts = Counts.WithScan(status),
            };
    }

    /// <summary>Counts the scans whose remaining stages have been dropped, as when a loop converges early.</summary>
    private JobProgress FinishScans() =>
        this with
        {
            PartlyDone = [],
            Counts = PartlyDone.Values.Aggregate(Counts, (counts, status) => counts.WithScan(status)),
        };

    /// <summary>
    /// Updates the job's fraction. A stage covers its cost's share of what was left when it started, so the fraction
    /// has no jump when the forecast changes. It does not fall when an item starts over.
    /// </summary>
    private JobProgress Advanced()
    {
        StartedStage stage = Stages[^1];
        double completedCost = (stage.FinishedWork + ActiveWork) * stage.Outline.CostPerItem;
        double share = completedCost / (stage.Outline.Cost + Later.Sum(later => later.Cost));
        double fraction = double.Lerp(stage.FractionAtStart, JobTally.FractionBeforeReport, share);
        return fraction > Counts.Fraction ? this with { Counts = Counts with { Fraction = fraction } } : this;
    }
}

/// <param name="FirstItem">The index of its first item within the job.</param>
/// <param name="FractionAtStart">The completed fraction of the job when the stage started.</param>
internal sealed record StartedStage(StageOutline Outline, int FirstItem, double FractionAtStart)
{
    /// <summary>The number of its items that have an outcome.</summary>
    public int Finished { get; init; }

    /// <summary>The work of those items, in multiples of the stage's mean item.</summary>
    public double FinishedWork { get; init; }

    /// <summary>The part of that work that this coordinator has seen computed.</summary>
    public double ComputedWork { get; init; }
}
