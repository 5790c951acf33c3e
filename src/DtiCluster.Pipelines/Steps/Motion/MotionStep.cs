using DtiCluster.Formats.Gradients;
using DtiCluster.Numerics.Motion;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Realignment;
using DtiCluster.Pipelines.Steps.Tensors.Fitting;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Motion;

internal sealed class MotionStep : GeometricCorrectionStep
{
    public override string Name => "motion";

    public override string Summary =>
        "Realigns the volumes to the first, corrects eddy currents, replaces slices with signal dropout, "
        + "and reorients the gradients.";

    public override string Advice =>
        "Use it on raw scans, after denoise and degibbs. It resamples once, which smooths the noise a little. "
        + "It does not correct susceptibility distortion.";

    public override string Example => "motion phase-axis=j";

    public override Corrections Corrects => Corrections.Motion;

    public override IReadOnlyList<string> MeasuredColumns => MotionMeasures.All;

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations => [Literature.PredictedVolumes, Literature.ReorientedGradients];

    protected override bool IsExpensive => true;

    /// <summary>Each volume is registered at a fixed resolution, so the number of voxels hardly matters.</summary>
    protected override Func<WorkSize, double> Cost => size => 3 * size.Volumes;

    protected override IReadOnlyList<Parameter> Parameters =>
        [MotionSetup.Eddy, MotionSetup.Outliers, MotionSetup.PhaseAxis];

    public override string MethodsText(StepCall call) =>
        "Each volume was registered to its prediction from the other volumes, and its gradient direction was reoriented"
        + (call.Get(MotionSetup.Eddy), call.Get(MotionSetup.Outliers)) switch
        {
            (true, true) =>
                "; where a shell had enough directions, eddy currents were corrected and slices with signal dropout were replaced",
            (true, false) => "; where a shell had enough directions, eddy currents were corrected",
            (false, true) => "; where a shell had enough directions, slices with signal dropout were replaced",
            _ => "",
        };

    public override IEnumerable<string> Writes(StepCall call) => [MotionRecord.FileOf(call)];

    protected override Footprint PlanCorrection(StepPlan plan)
    {
        var setup = new MotionSetup(plan.Call, plan.Setting, plan.Setting.Reader.Input.Gradients!);
        setup.Warnings.ForEach(plan.Warn);
        return setup.IsApplicable ? MotionMemory.Of(setup.Protocol) : default;
    }

    protected override PendingResampling? Estimate(StepContext context, PendingResampling pending)
    {
        DiffusionVolumes volumes = pending.Volumes;
        var setup = new MotionSetup(context.Call, context.Setting, volumes.Gradients);
        if ((setup.IsApplicable ? Search(context, volumes, setup.Protocol) : null) is not { } estimate)
            return null;

        var correction = new MotionCorrection(volumes, estimate, context.Call.Get(MotionSetup.Outliers));
        MotionRecord.Write(context, volumes, correction);
        if (context.QcPage is { } page)
            MotionPictures.Show(page, correction);
        return pending with { Motion = correction };
    }

    private MotionEstimate? Search(StepContext context, DiffusionVolumes volumes, Protocol protocol)
    {
        IReadOnlyList<Measurement> table = volumes.Gradients.Measurements;
        int[] blank = BlankVolumes.Among(context.Tiles, volumes, [.. table.Select(m => m.Volume)]);
        MotionEstimate? found = MotionSearch<Field>.Run(
            context.Tiles,
            protocol.Without([.. protocol.Used.Where(k => blank.Contains(table[k].Volume))]),
            (k, z, plane) => volumes.Samples.Read(table[k].Volume, z, plane),
            context.Call.Get(MotionSetup.Outliers)
        );
        if (found is null)
        {
            Decline(
                context,
                "its volumes could not be registered to each other. Inspect them, and remove any that show no head."
            );
        }

        return found;
    }
}
