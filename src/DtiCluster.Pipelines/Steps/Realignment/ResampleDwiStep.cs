using DtiCluster.Formats.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Realignment;

internal sealed class ResampleDwiStep : ScanStep
{
    public override string Name => "resample-dwi";

    public override string Summary =>
        "Applies the estimated geometric corrections to the diffusion-weighted volumes, in one interpolation.";

    public override string Advice =>
        "It is implied before the next step that uses the volumes, so a pipeline need not name it.";

    public override string Example => "resample-dwi";

    public override IReadOnlyList<ValueKind> Takes => [Kinds.Volumes];

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Volumes];

    public override bool IsImplied => true;

    protected override IReadOnlyList<Parameter> Parameters => [];

    public override string? MethodsText(StepCall call) => null;

    public override IReadOnlyList<ValueKind> TakesOf(StepCall call) => PendingResampling.InputsOf(call);

    public override Footprint Plan(StepPlan plan)
    {
        ScanInput input = plan.Setting.Reader.Input;
        int largestShell = input
            .Gradients!.Shells(plan.Setting.Rules.Gradients.B0Threshold)
            .Max(shell => shell.Members.Length);
        return Resampler.Plan(plan.Grid.Shape, input.Volumes, largestShell)
            + new Footprint(
                plan.Bytes.Of(WorstVolume.Channels),
                plan.Bytes.Of(plan.Setting.Rules.CorrectsDistortion ? DistortionCorrection.Channels : 0)
            );
    }

    public override void Run(StepContext context)
    {
        var pending = PendingResampling.Of(context);
        DiffusionVolumes volumes = pending.Volumes;
        if (pending.Corrections != Corrections.None)
            volumes = new Resampler(context.Tiles, pending, context.Setting.Rules.Gradients.B0Threshold).Apply();
        if (pending.Motion is { } motion && context.QcPage is { } page)
            WorstVolume.Show(page, context.Tiles, motion, pending.Volumes, volumes);

        context.Give(Kinds.Volumes, volumes with { Applied = volumes.Applied | pending.Corrections });
    }
}
