using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Cohorts;
using DtiCluster.Pipelines.Running;

namespace DtiCluster.Pipelines.Declaration;

/// <summary>
/// A step with a part that waits for every scan. Each scan leaves in a cache what that part needs; it then runs as an
/// item of its own, on a crew like any other, and writes to group/.
/// </summary>
internal abstract class CohortStep : Step
{
    public override StepEffects Effects => StepEffects.Writes;

    public abstract CohortNeed Needs(StepCall call);

    /// <summary>
    /// Refuses a cohort that cannot serve. Called before any work, and again without the scans that have failed.
    /// </summary>
    public virtual void CheckCohort(StepCall call, IReadOnlyList<Scan> scans) { }

    /// <summary>What the result depends on besides the caches, such as each scan's group.</summary>
    public virtual IEnumerable<string> Premises(StepCall call, IReadOnlyList<Scan> scans) => [];

    public override Footprint Plan(StepPlan plan) => default;

    public override void Run(StepContext context) { }

    public abstract Demand PlanCohort(CohortPlan plan);

    public abstract void RunCohort(CohortRun run);
}

/// <summary>What a step needs from every scan.</summary>
internal enum CohortNeed
{
    None,

    /// <summary>The rows that its <see cref="Step.Run"/> leaves in a <see cref="TableCache"/>.</summary>
    Rows,

    /// <summary>The tensors, on one grid. The step itself does nothing to a scan.</summary>
    AlignedTensors,

    /// <summary>
    /// The tensors, on any grid, to make a model. Its <see cref="Step.Run"/> applies that in each scan's second pass.
    /// </summary>
    TensorsForModel,
}
