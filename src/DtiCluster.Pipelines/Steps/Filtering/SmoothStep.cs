using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Filtering;

internal sealed class SmoothStep : ScanStep
{
    private static readonly Parameter<double> Fwhm = Parameter.Number(
        "fwhm",
        4,
        0.001,
        1000,
        "The Gaussian's full width at half maximum, in mm."
    );

    public override string Name => "smooth";

    public override string Summary =>
        "Smooths whole tensors with a Gaussian in the log domain, without mixing in the background.";

    public override string Advice =>
        "Use it before compare, to make up for small errors of registration. It lowers FA in thin bundles, and "
        + "mixes tissue with fluid.";

    public override string Example => "smooth fwhm=6";

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];

    public override IReadOnlyList<Citation> Citations => [Literature.LogEuclidean];

    protected override IReadOnlyList<Parameter> Parameters => [Fwhm];

    public override string MethodsText(StepCall call) =>
        $"The tensors were smoothed within the mask, in the log domain, by a Gaussian with a FWHM of {call.Get(Fwhm)} mm";

    public override Footprint Plan(StepPlan plan)
    {
        long logs = plan.Bytes.Tensors;
        long smoothed = plan.Bytes.Tensors;
        int reach = SeparableFilter.Gaussian(plan.Call.Get(Fwhm), plan.Grid).Reach;
        return new(logs + smoothed, plan.Bytes.Halo(reach).MaskedTensors);
    }

    public override void Run(StepContext context)
    {
        var gaussian = SeparableFilter.Gaussian(context.Call.Get(Fwhm), context.Tensors.Grid);
        context.ReplaceFromLogs(gaussian.ApplyWithin(context.Tiles, context.Logs(), context.Tensors.Mask));
    }
}
