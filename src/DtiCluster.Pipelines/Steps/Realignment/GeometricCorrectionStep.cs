using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Correcting;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Realignment;

/// <summary>A correction that moves voxels. It only adds its estimate to the <see cref="PendingResampling"/>.</summary>
internal abstract class GeometricCorrectionStep : CorrectionStep
{
    public override IReadOnlyList<ValueKind> Gives => [PendingResampling.Kind];

    public sealed override IReadOnlyList<ValueKind> TakesOf(StepCall call) => PendingResampling.InputsOf(call);

    public sealed override void Run(StepContext context)
    {
        var pending = PendingResampling.Of(context);
        pending = pending with { Volumes = Attempt(pending.Volumes) };
        if (Estimate(context, pending) is { } estimated)
            pending = estimated with
            {
                Volumes = pending.Volumes with { History = [.. pending.Volumes.History, context.Call.ToString()] },
            };
        context.Give(PendingResampling.Kind, pending);
    }

    /// <summary>Every worker holds the whole of a pending field.</summary>
    protected sealed override Footprint Retains(StepPlan plan) =>
        new(0, plan.Setting.Rules.CorrectsDistortion ? plan.Bytes.Map : 0);

    /// <summary>Returns the pending resampling with this step's estimate, or null if the scan does not allow one.</summary>
    protected abstract PendingResampling? Estimate(StepContext context, PendingResampling pending);
}
