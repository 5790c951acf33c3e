using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Denoising;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Correcting;
using DtiCluster.Pipelines.Steps.Tensors.Fitting;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Preprocessing;

internal sealed class DenoiseStep : IntensityCorrectionStep
{
    /// <summary>
    /// The largest expected correlation between neighbouring residuals. Twofold zero-filling gave 0.40.
    /// </summary>
    private const double MaxCorrelation = 0.35;

    private static readonly Parameter<int> Window = Parameter.Whole(
        "window",
        null,
        3,
        15,
        "The edge of a patch, in voxels. The default is the smallest odd number from 5 that gives a patch more voxels "
            + "than the scan has volumes."
    );

    public override string Name => "denoise";

    public override string Summary =>
        "Removes thermal noise from the diffusion-weighted volumes by Marchenko–Pastur PCA, and maps the noise.";

    public override string Advice =>
        "Use it first, on volumes that have not been resampled. It preserves edges. It needs ten volumes, and "
        + "lowers MD where the signal reaches the noise floor, as in CSF.";

    public override string Example => "denoise window=5";

    public override Corrections Corrects => Corrections.Noise;

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations =>
        [Literature.MarchenkoPastur, Literature.NoiseEstimator, Literature.OverlappingPatches];

    protected override Corrections RedundantAfter => Corrects | Corrections.Resampling;

    protected override bool IsExpensive => true;

    protected override IReadOnlyList<Parameter> Parameters => [Window];

    public override string MethodsText(StepCall call) =>
        "The diffusion-weighted volumes were denoised by Marchenko–Pastur principal component analysis on overlapping patches"
        + (call.Has(Window) ? $" with an edge of {call.Get(Window)} voxels" : "");

    public override IEnumerable<string> Writes(StepCall call) => [OutputName.Map("noise", call.Desc)];

    protected override Footprint PlanCorrection(StepPlan plan)
    {
        ScanInput input = plan.Setting.Reader.Input;
        long result = VolumeStore.BytesInMemory(plan.Grid.Shape, input.Volumes);
        PatchLayout layout = Layout(plan.Call, plan.Grid.Shape, input.Gradients!.Measurements.Count);
        return new Footprint(
            result + 2 * plan.Bytes.Map,
            LayerSweep.BytesEach(layout) + DenoisingPass.BytesEach(layout.Volumes)
        )
        {
            Gathered = result,
        };
    }

    protected override void Correct(StepContext context, DiffusionVolumes volumes)
    {
        int[] listed = [.. volumes.Gradients.Measurements.Select(measurement => measurement.Volume)];
        int[] used = [.. listed.Except(BlankVolumes.Among(context.Tiles, volumes, listed))];
        if (used.Length < DenoisingPass.MinVolumes)
        {
            Decline(
                context,
                $"{used.Length} volumes are too few to separate noise from signal. "
                    + $"It needs {DenoisingPass.MinVolumes}. The step smooth works on any scan."
            );
            return;
        }

        var denoised = new RunDenoising(context.Tiles, volumes, used);
        Field noise = denoised.Denoise(count => Layout(context.Call, volumes.Shape, count), context.Progress);
        Publish(context, volumes with { Samples = denoised.Samples });
        CheckResiduals(context, volumes, denoised.Residuals);
        CheckVolumes(context, denoised);

        var map = new OutputImage(Writes(context.Call).Single(), "The standard deviation of the noise, by MP-PCA.")
        {
            Units = "arbitrary",
            Details = { ["Window"] = denoised.Window },
        };
        context.OutputFor(context.Take(Kinds.Volumes)).Write(map, noise);
        context.QcPage?.ShowWithFirst("Noise", noise);
    }

    private static PatchLayout Layout(StepCall call, Shape shape, int volumes) =>
        new(call.Has(Window) ? new(shape, call.Get(Window)) : PatchLattice.For(shape, volumes), volumes);

    private static void CheckVolumes(StepContext context, RunDenoising denoised)
    {
        if (denoised.Redundant is [_, ..] redundant)
        {
            context.Findings.Warn(
                $"denoise: volume {Prose.List(redundant)} (from 0) is a copy or a combination of earlier volumes, so it "
                    + "was left out of the noise estimate. The fit counts it again, unless you give \"fit exclude={column}\"."
            );
        }

        foreach (Run run in denoised.NoisyRuns)
        {
            context.Findings.Warn(
                $"denoise removed little noise from {run.Name}: its noise level differs from that of the other runs, and "
                    + $"it has fewer than the {DenoisingPass.MinVolumes} volumes that are needed to denoise it alone."
            );
        }
    }

    private void CheckResiduals(StepContext context, DiffusionVolumes before, Residuals residuals)
    {
        if ((before.Applied & (RedundantAfter | Corrections.Ringing)) != Corrections.None)
            context.Findings.Warn(
                "denoise comes after a step that has filtered or resampled the volumes, so their noise is no longer "
                    + "independent between voxels. Put denoise first."
            );
        else if (residuals.Squares == 0)
            Decline(context, "it found no noise that it could separate from the signal.");
        else if (residuals.Correlation > MaxCorrelation)
            context.Findings.Warn(
                "denoise: the scan seems to have been interpolated or filtered, by the scanner or later: the noise of "
                    + $"neighbouring voxels has a correlation of {residuals.Correlation:0.00}. Less noise is removed, "
                    + "and the noise map is an underestimate."
            );
        context.Findings.Measure("noise_correlation", residuals.Correlation);
    }
}
