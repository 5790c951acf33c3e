using System.Text.Json.Nodes;
using DtiCluster.Contracts;
using DtiCluster.Formats.Text;
using DtiCluster.Formats.Writing;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Cohorts;

/// <summary>
/// One crew member's part in a step for the whole cohort. It reads the scans' caches a piece at a time.
/// </summary>
internal sealed class CohortRun(CohortPlan plan, TaskContext task, string staging)
    : ItemRun(plan.Storage, new Tiles(task, plan.TileSlices), new Findings([]), staging)
{
    private readonly List<string> leftOut = [];
    private int blocksDone;

    public CohortPlan Plan => plan;

    public StepCall Call => plan.Call;

    public StepOutput Output => new(this, plan.Call);

    public override string Source => CohortPlan.Group;

    public override void Execute()
    {
        task.Observer.Reached(plan.Step.Name, 0);
        LeaveOut(plan.LeftOut, "they failed");
        plan.Step.RunCohort(this);
    }

    /// <summary>Names scans that have no part in the result, in a warning and in the sidecars.</summary>
    public void LeaveOut(IReadOnlyList<string> sources, string reason)
    {
        leftOut.AddRange(sources);
        if (sources.Count > 0)
            Findings.Warn($"{plan.Step.Name} leaves out these scans, because {reason}: {Prose.List(sources)}.");
    }

    /// <summary>Tells the observer that one of so many blocks is done. Called on any thread.</summary>
    public void BlockDone(int blocks) =>
        task.Observer.Reached(
            plan.Step.Name,
            Math.Min(1, (double)Interlocked.Increment(ref blocksDone) / Tiles.Own(blocks).Count)
        );

    public override void NameSources(JsonObject sidecar)
    {
        sidecar["Sources"] = JsonOutput.Strings(plan.Scans.Select(scan => scan.Source).Except(leftOut));
        sidecar["LeftOut"] = JsonOutput.Strings(leftOut);
    }
}
