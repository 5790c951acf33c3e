using DtiCluster.Contracts;

namespace DtiCluster.Engine.Jobs;

/// <summary>
/// Estimates a job's time left. It measures the worker-seconds spent per unit of declared cost, and applies that rate
/// to the remaining stages: seconds = Σ remaining cost × rate / min(workers, parallelism). A stage that has run for long
/// enough, in any round, uses its own rate, which corrects a declared cost that does not fit the data.
/// </summary>
internal sealed class TimeEstimator
{
    // A rate counts as measured after this fraction of a stage, or after this many items of a large one.
    private const double MinFraction = 0.2;
    private const int MinItems = 10;

    /// <summary>No estimate is given before this time, which start-up costs would dominate.</summary>
    private const double MinSeconds = 2;

    /// <summary>One measurement for each stage that has started.</summary>
    private readonly List<Measurement> measurements = [];
    private JobProgress progress = JobProgress.Empty;
    private int workers;
    private TimeSpan observed;
    private double busySeconds;

    /// <summary>The estimated seconds until the last stage ends, or null while there is no basis for it.</summary>
    public double? SecondsLeft
    {
        get
        {
            if (workers == 0 || busySeconds < MinSeconds || !measurements.Exists(stage => stage.IsReliable))
                return null;
            StartedStage current = progress.Stages[^1];
            double itemsLeft = current.Outline.Items - current.FinishedWork - progress.ActiveWork;
            return SecondsFor(current.Outline, itemsLeft) + progress.Later.Sum(stage => SecondsFor(stage, stage.Items));
        }
    }

    /// <summary>Records the job's state. The time since the last call counts only if an item was running.</summary>
    /// <param name="now">The reading of a monotonic clock.</param>
    public void Observe(TimeSpan now, JobProgress current, int availableWorkers)
    {
        if (progress.Running > 0)
        {
            double seconds = (now - observed).TotalSeconds;
            busySeconds += seconds;
            measurements[^1].WorkerSeconds += seconds * WorkersUsedBy(measurements[^1].Stage);
        }

        (observed, progress, workers) = (now, current, availableWorkers);
        while (measurements.Count < current.Stages.Count)
            measurements.Add(new(current.Stages[measurements.Count].Outline));
        if (current.Stages is [.., var stage])
            measurements[^1].ItemsComputed = stage.ComputedWork + current.ActiveWork;
    }

    private static double Rate(List<Measurement> stages) =>
        stages.Sum(stage => stage.WorkerSeconds) / stages.Sum(stage => stage.ItemsComputed * stage.Stage.CostPerItem);

    private double WorkersUsedBy(StageOutline stage) => Math.Max(Math.Min(workers, stage.Parallelism), 1);

    private double SecondsFor(StageOutline stage, double items)
    {
        List<Measurement> own = measurements.FindAll(other => other.Stage.Name == stage.Name && other.IsReliable);
        return items * stage.CostPerItem * Rate(own.Count > 0 ? own : measurements) / WorkersUsedBy(stage);
    }

    private sealed class Measurement(StageOutline stage)
    {
        public StageOutline Stage => stage;

        public double WorkerSeconds { get; set; }

        /// <summary>The number of items computed, including the completed fractions of running ones.</summary>
        public double ItemsComputed { get; set; }

        public bool IsReliable => ItemsComputed >= Math.Min(MinFraction * stage.Items, MinItems);
    }
}
