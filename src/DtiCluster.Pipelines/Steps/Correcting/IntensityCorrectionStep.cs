using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Correcting;

/// <summary>A correction that moves no voxel, and is therefore applied at once.</summary>
internal abstract class IntensityCorrectionStep : CorrectionStep
{
    public override IReadOnlyList<ValueKind> Gives => [Kinds.Volumes];

    public sealed override void Run(StepContext context)
    {
        context.Give(Kinds.Volumes, Attempt(context.Take(Kinds.Volumes)));
        Correct(context, context.Take(Kinds.Volumes));
    }

    /// <summary>Calls <see cref="Publish"/> with the corrected volumes, or else leaves the scan unchanged.</summary>
    protected abstract void Correct(StepContext context, DiffusionVolumes volumes);

    protected void Publish(StepContext context, DiffusionVolumes corrected) =>
        context.Replace(Kinds.Volumes, corrected with { Applied = corrected.Applied | Corrects });
}
