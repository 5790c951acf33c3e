using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Realignment;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Distortion;

internal sealed class DistortionStep : GeometricCorrectionStep
{
    // The splines and differences need a few voxels along each axis.
    private const int MinVoxels = 4;

    public override string Name => "distortion";

    public override string Summary =>
        "Corrects susceptibility distortion, from an image with reversed phase encoding or from a field map.";

    public override string Advice =>
        "Use it on raw scans, after denoise and degibbs and directly before motion, so that the volumes are resampled "
        + "only once. It finds its input through the BIDS sidecars. A scan that has none passes through, with a warning.";

    public override string Example => "distortion readout-time=0.05";

    public override Corrections Corrects => Corrections.Distortion;

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations => [Literature.ReversedPhaseEncoding];

    protected override bool IsExpensive => true;

    /// <summary>Only one volume of each image is used.</summary>
    protected override Func<WorkSize, double> Cost => size => 2 * size.Voxels;

    protected override IReadOnlyList<Parameter> Parameters =>
        [DistortionSetup.Source, DistortionSetup.PhaseDirection, DistortionSetup.ReadoutTime];

    public override string MethodsText(StepCall call) =>
        "Where a scan had a gradient-echo field map or a b = 0 image with reversed phase encoding, susceptibility "
        + "distortion was estimated from it, and corrected with Jacobian modulation";

    public override IEnumerable<string> Writes(StepCall call) => [DistortionRecord.FileOf(call)];

    public override ReadingRules AdjustRules(StepCall call, ReadingRules rules) =>
        rules with
        {
            CorrectsDistortion = true,
        };

    protected override Footprint PlanCorrection(StepPlan plan)
    {
        var setup = new DistortionSetup(plan.Call, plan.Setting);
        setup.Warnings.ForEach(plan.Warn);
        plan.DependsOn(setup.Files);
        if (!setup.HasSource)
            return default;

        foreach (Image image in new[] { plan.Setting.Reader.Input.Image, setup.External?.Image }.OfType<Image>())
        {
            if (Enumerable.Range(0, 3).Any(axis => image.Grid.Shape[axis] < MinVoxels))
                throw new InputException(
                    image.Path,
                    $"it has {image.Grid.Shape} voxels, and distortion correction needs {MinVoxels} along each axis",
                    "Give \"distortion field=none\"."
                );
        }

        if (setup.ReversedRun is not null && plan.Call.Available.Has(PendingResampling.Kind))
            throw plan.Call.Refusal(
                "runs with opposite phase encoding cannot be realigned before their distortion is known",
                "Make it the first step that moves voxels."
            );
        return FieldEstimation.Plan(setup, plan.Grid) + new Footprint(plan.Bytes.Of(DistortionRecord.Channels));
    }

    protected override PendingResampling? Estimate(StepContext context, PendingResampling pending)
    {
        var setup = new DistortionSetup(context.Call, context.Setting);
        FieldEstimation? field = setup.HasSource ? new(context, setup, pending.Volumes) : null;
        if (field is not { IsImprovement: true })
        {
            if (field is not null)
                Reject(context, setup, field);
            context.Findings.Measure(DistortionMeasures.Method, DistortionMeasures.None);
            return null;
        }

        DistortionRecord.Write(context, pending.Volumes, setup, field);
        return pending with { Distortion = new(field.Estimate, field.Volume, setup.Direction.Axis, setup.Scales) };
    }

    private void Reject(StepContext context, DistortionSetup setup, FieldEstimation field)
    {
        (double before, double after) = field.Estimate.Agreement!.Value;
        string cause =
            $"the correction does not make it agree with {setup.External?.FileName ?? setup.ReversedRun!.Name} (similarity {after:0.00} after, and {before:0.00} before)";
        const string Fix = "Check PhaseEncodingDirection, and that both images show the same head.";

        // Opposite runs have been joined on the condition that they are corrected.
        if (setup.ReversedRun is not null)
            throw new InputException(context.Setting.Scan.Image, cause, Fix);
        Decline(context, $"{cause}. {Fix}");
    }
}
