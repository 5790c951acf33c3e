using DtiCluster.Formats.FieldMaps;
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
        + "Put distortion directly before it, so that one resampling applies both.";

    public override string Example => "motion phase-axis=j";

    public override Corrections Corrects => Corrections.Motion;

    public override IReadOnlyList<string> MeasuredColumns => MotionMeasures.All;

    public override bool WritesFiles => true;

    public override IReadOnlyList<QualityRule> QualityRules => MotionQualityRules.All;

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
        if (!plan.Setting.Rules.CorrectsDistortion)
            WarnOfUnusedFieldMap(plan);

        bool mayUnwarp = plan.Setting.Rules.CorrectsDistortion && plan.Setting.Reader.Input.Runs.Count > 1;
        Footprint unwarping =
            Resampler.Plan(plan.Grid.Shape, plan.Setting.Reader.Input.Volumes, 1)
            + new Footprint(0, plan.Bytes.Of(DistortionCorrection.Channels));
        return setup.IsApplicable ? MotionMemory.Of(setup.Protocol) + (mayUnwarp ? unwarping : default) : default;
    }

    protected override PendingResampling? Estimate(StepContext context, PendingResampling pending)
    {
        DiffusionVolumes volumes = pending.Volumes;
        var setup = new MotionSetup(context.Call, context.Setting, volumes.Gradients);
        if ((setup.IsApplicable ? Search(context, pending, setup.Protocol) : null) is not { } estimate)
            return null;

        var correction = new MotionCorrection(volumes, estimate, context.Call.Get(MotionSetup.Outliers));
        MotionRecord.Write(context, volumes, correction);
        if (context.QcPage is { } page)
            MotionPictures.Show(page, correction);
        return pending with { Motion = correction };
    }

    private static void WarnOfUnusedFieldMap(StepPlan plan)
    {
        try
        {
            if (new FieldSourceSearch(plan.Setting.Storage, plan.Setting.Reader.Input, stated: null).Find() is null)
                return;
        }
        catch (InputException)
        {
            // A folder that cannot be read must not fail a pipeline that does not need it.
            return;
        }

        plan.Warn(
            "The scan has a field map or an image with reversed phase encoding, which this pipeline does not use. "
                + "To correct susceptibility distortion, add the step distortion, or use --pipeline full."
        );
    }

    private MotionEstimate? Search(StepContext context, PendingResampling pending, Protocol protocol)
    {
        DiffusionVolumes volumes = pending.Volumes;
        if (pending.Distortion is { HasReversedRuns: true } distortion)
        {
            protocol = protocol with { Reversed = distortion.ReversedIn(volumes) };
            volumes = distortion.Unwarp(context.Tiles, volumes);
        }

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
