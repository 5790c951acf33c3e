using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Correcting;

/// <summary>
/// A step that corrects an artefact of the diffusion-weighted volumes. The volumes record what was attempted and what
/// was applied, so later steps need not know which steps came before them.
/// </summary>
internal abstract class CorrectionStep : ScanStep
{
    public abstract Corrections Corrects { get; }

    public override IReadOnlyList<ValueKind> Takes => [Kinds.Volumes];

    /// <summary>The earlier corrections after which this one is redundant or invalid.</summary>
    protected virtual Corrections RedundantAfter => Corrects;

    public sealed override Footprint Plan(StepPlan plan)
    {
        plan.UseAcquisition();
        var earlier = EarlierPreprocessing.Of(plan.Setting);
        if ((earlier.Corrections & RedundantAfter) != Corrections.None)
        {
            plan.Warn(
                $"{Name}: the scan has already been preprocessed, as {earlier.Evidence}. Repeating that gains little, "
                    + $"and may blur it. Leave {Name} out, or start from the raw scan."
            );
        }

        plan.Retains = Retains(plan);
        return PlanCorrection(plan);
    }

    protected abstract Footprint PlanCorrection(StepPlan plan);

    /// <inheritdoc cref="StepPlan.Retains"/>
    protected virtual Footprint Retains(StepPlan plan) => default;

    protected DiffusionVolumes Attempt(DiffusionVolumes volumes) =>
        volumes with
        {
            Attempted = volumes.Attempted | Corrects,
        };

    /// <summary>Warns that the scan does not allow this correction.</summary>
    /// <param name="reason">A clause with its full stop, and any further sentences.</param>
    protected void Decline(StepContext context, string reason) =>
        context.Findings.Warn($"{Name} left the scan unchanged: {reason}");
}
