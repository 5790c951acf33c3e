using DtiCluster.Contracts;
using DtiCluster.Engine.Jobs;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Engine.Tests.Support;

/// <summary>Moves a <see cref="JobProgress"/> through stages without actors. Its scans are sub-0, sub-1 and so on.</summary>
internal sealed class SimulatedJob(int scans)
{
    public JobProgress Progress { get; private set; } = JobProgress.Of(new() { Scans = scans });

    public StageOutline Pass(string name, double cost = 1, int round = 0) => new(name, round, true, scans, cost);

    public static StageOutline Cohort(string name, double cost = 1) => new(name, 0, false, 1, cost);

    /// <summary>Starts the first of the stages, and dispatches all its items. Without any, the job ends.</summary>
    public void Start(params StageOutline[] stages)
    {
        Progress = Progress.With(
            stages is [var stage, .. var later]
                ? new Stage(
                    [
                        .. FakeWorkload
                            .Names(stage.Items)
                            .Select(scan => new WorkItem($"{scan} ({stage.Title})", "", stage.IsPerScan ? scan : null)),
                    ],
                    stage,
                    later
                )
                : null
        );
        while (Progress.Dispatch(int.MaxValue) is { } next)
            Progress = next;
    }

    /// <param name="item">The index within the current stage.</param>
    public void Report(int item, double fraction) =>
        Progress = Progress.With(new ItemProgress(IndexOf(item), "step", fraction));

    public void Settle(int item, ItemStatus status = ItemStatus.Done, params string[] warnings) =>
        Progress = Progress.Settled(new(IndexOf(item), "", new(status, null, warnings)));

    private int IndexOf(int item) => Progress.Stages[^1].FirstItem + item;
}
