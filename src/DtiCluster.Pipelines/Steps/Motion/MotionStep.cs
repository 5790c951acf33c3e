using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Motion;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Preprocessing;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Motion;

internal sealed class MotionStep : ScanStep
{
    public override string Name => "motion";

    public override string Summary =>
        "Realigns the volumes to the first, undoes eddy currents, replaces slices that dropped out, "
        + "and turns the gradients with the head.";

    public override string Advice =>
        "Use it on raw scans, after denoise and degibbs. It resamples once, which smooths the noise a little. "
        + "It does not correct susceptibility distortion.";

    public override string Example => "motion phase-axis=j";

    public override IReadOnlyList<ValueKind> Takes => [Kinds.Volumes];

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Volumes];

    public override IReadOnlyList<string> MeasuredColumns => MotionMeasures.All;

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations => [Literature.PredictedVolumes, Literature.TurnedGradients];

    protected override IReadOnlyList<Parameter> Parameters =>
        [MotionSetup.Eddy, MotionSetup.Outliers, MotionSetup.PhaseAxis];

    public override string MethodsText(StepCall call) =>
        "Each volume was realigned to what the others predict for it, and its gradient was turned with the head"
        + (call.Get(MotionSetup.Eddy), call.Get(MotionSetup.Outliers)) switch
        {
            (true, true) =>
                "; where a shell had enough directions, eddy currents were corrected and slices with signal dropout were replaced",
            (true, false) => "; where a shell had enough directions, eddy currents were corrected",
            (false, true) => "; where a shell had enough directions, slices with signal dropout were replaced",
            _ => "",
        };

    public override IEnumerable<string> Writes(StepCall call) => [MotionRecord.FileOf(call)];

    public override Footprint Plan(StepPlan plan)
    {
        EarlierWork.WarnIfDone(plan);
        var setup = new MotionSetup(plan.Call, plan.Setting, plan.Setting.Reader.Input.Gradients!);
        setup.Warnings.ForEach(plan.Warn);
        return setup.IsApplicable ? MotionMemory.Of(setup.Protocol, plan.Setting.Reader.Input.Volumes) : default;
    }

    public override void Run(StepContext context)
    {
        DiffusionVolumes volumes = context.Take(Kinds.Volumes);
        var setup = new MotionSetup(context.Call, context.Setting, volumes.Gradients);
        if ((setup.IsApplicable ? Search(context, volumes, setup.Protocol) : null) is not { } found)
        {
            context.Give(Kinds.Volumes, volumes);
            return;
        }

        context.Progress(0.5);
        var correction = new Correction(volumes, found, context.Call.Get(MotionSetup.Outliers));
        DiffusionVolumes corrected = correction.Apply(context.Tiles);
        context.Replace(Kinds.Volumes, corrected);
        MotionRecord.Write(context, correction);
        if (context.Sheet is { } sheet)
            MotionPictures.Show(sheet, context.Tiles, correction, corrected);
    }

    private static MotionEstimate? Search(StepContext context, DiffusionVolumes volumes, Protocol protocol)
    {
        IReadOnlyList<Measurement> table = volumes.Gradients.Measurements;
        MotionEstimate? found = MotionSearch<Field>.Run(
            context.Tiles,
            protocol,
            (k, z, plane) => volumes.Samples.Read(table[k].Volume, z, plane),
            context.Call.Get(MotionSetup.Outliers)
        );
        if (found is null)
        {
            context.Findings.Warn(
                "motion left the scan as it is: its volumes could not be matched to each other. "
                    + "Look at them, and take out those that show no head."
            );
        }

        return found;
    }
}
