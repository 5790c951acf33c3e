using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Denoising;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Steps.Tensors.Fitting;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Preprocessing;

internal sealed class DenoiseStep : ScanStep
{
    /// <summary>A tensor's signal has seven components, and the noise needs at least three more.</summary>
    private const int MinVolumes = 10;

    /// <summary>
    /// The largest expected correlation between neighbouring residuals. Twofold zero-filling gave 0.40.
    /// </summary>
    private const double MaxCorrelation = 0.35;

    private static readonly Parameter<int> Window = Parameter.Whole(
        "window",
        null,
        3,
        15,
        "The edge of a patch, in voxels. By default the smallest odd one from 5 on whose patch has more voxels than "
            + "the scan has volumes."
    );

    public override string Name => "denoise";

    public override string Summary =>
        "Takes thermal noise out of the diffusion-weighted volumes by Marchenko–Pastur PCA, and maps the noise.";

    public override string Advice =>
        "Use it first, on volumes that nothing has resampled. It keeps edges sharp. It needs ten volumes, and "
        + "lowers MD where the signal sinks into the noise, as in fluid.";

    public override string Example => "denoise window=5";

    public override IReadOnlyList<ValueKind> Takes => [Kinds.Volumes];

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Volumes];

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations =>
        [Literature.MarchenkoPastur, Literature.NoiseEstimator, Literature.OverlappingPatches];

    protected override IReadOnlyList<Parameter> Parameters => [Window];

    public override string MethodsText(StepCall call) =>
        "The diffusion-weighted volumes were denoised by Marchenko–Pastur principal component analysis on overlapping patches"
        + (call.Has(Window) ? $" with an edge of {call.Get(Window)} voxels" : "");

    public override IEnumerable<string> Writes(StepCall call) => [OutputName.Map("noise", call.Desc)];

    public override Footprint Plan(StepPlan plan)
    {
        EarlierWork.WarnIfDone(plan);
        ScanInput input = plan.Setting.Reader.Input;
        long result = VolumeStore.BytesInMemory(plan.Grid.Shape, input.Volumes);
        PatchLayout layout = Layout(plan.Call, plan.Grid.Shape, input.Gradients!.Measurements.Count);
        return new Footprint(result + 2 * plan.Bytes.Map, LayerSweep.BytesEach(layout)) { Gathered = result };
    }

    public override void Run(StepContext context)
    {
        DiffusionVolumes volumes = context.Take(Kinds.Volumes);
        int[] listed = [.. volumes.Gradients.Measurements.Select(measurement => measurement.Volume)];
        int[] used = [.. listed.Except(BlankVolumes.Among(context.Tiles, volumes, listed))];
        if (used.Length < MinVolumes)
        {
            context.Findings.Warn(
                $"denoise left the scan as it is: {used.Length} volumes are too few to tell noise from signal. "
                    + $"It needs {MinVolumes}. The step smooth works on any scan."
            );
            context.Give(Kinds.Volumes, volumes);
            return;
        }

        PatchLayout layout = Layout(context.Call, volumes.Shape, used.Length);
        Denoised denoised = new LayerSweep(context.Tiles, layout, volumes, used).Run(context.Progress);
        context.Replace(Kinds.Volumes, volumes with { Samples = denoised.Samples });
        CheckResiduals(context, volumes, denoised.Residuals);

        var map = new OutputImage(Writes(context.Call).Single(), "The standard deviation of the noise, by MP-PCA.")
        {
            Units = "arbitrary",
            Details = { ["Window"] = layout.Lattice.Window },
        };
        context.OutputFor(context.Take(Kinds.Volumes)).Write(map, denoised.Noise);
        context.Sheet?.ShowWithFirst("Noise", denoised.Noise);
    }

    private static PatchLayout Layout(StepCall call, Shape shape, int volumes) =>
        new(call.Has(Window) ? new(shape, call.Get(Window)) : PatchLattice.For(shape, volumes), volumes);

    private static void CheckResiduals(StepContext context, DiffusionVolumes before, Residuals residuals)
    {
        if (before.History is [.., var earlier])
            context.Findings.Warn(
                $"denoise comes after {earlier.Split(' ')[0]}, which leaves the noise no longer independent from voxel "
                    + "to voxel. Put denoise first."
            );
        else if (residuals.Squares == 0)
            context.Findings.Warn("denoise left the scan as it is: it found no noise that it could tell from signal.");
        else if (residuals.Correlation > MaxCorrelation)
            context.Findings.Warn(
                "denoise: the scan seems to have been interpolated or filtered, by the scanner or since: the noise of "
                    + $"neighbouring voxels has a correlation of {residuals.Correlation:0.00}. Less noise is removed, "
                    + "and its map is too low."
            );
        context.Findings.Measure("noise_correlation", residuals.Correlation);
    }
}
