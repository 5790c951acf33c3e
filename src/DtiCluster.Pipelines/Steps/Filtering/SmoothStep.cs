using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Filtering;

internal sealed class SmoothStep : Step
{
    private static readonly Parameter<double> Fwhm = Parameter.Number("fwhm", 4, 0.001, 1000, "The Gaussian's full width at half maximum, in mm.");

    public override string Name => "smooth";

    public override string Summary => "Smooths whole tensors with a Gaussian in the log domain, without mixing in the background.";

    public override string Example => "smooth fwhm=6";

    public override StepEffects Effects => StepEffects.MakesTensors;

    public override IReadOnlyList<string> Citations => [Literature.LogEuclidean];

    protected override IReadOnlyList<Parameter> Parameters => [Fwhm];

    public override Footprint Plan(StepPlan plan) =>
        new(plan.Channels(12), plan.Halo(SeparableFilter.Gaussian(plan.Call.Get(Fwhm), plan.Grid).Reach, 7));

    public override void Run(StepContext context)
    {
        (Tiles tiles, TensorField field) = (context.Tiles, context.Tensors);
        var gaussian = SeparableFilter.Gaussian(context.Call.Get(Fwhm), field.Grid);
        Field logs = tiles.ExchangeHalos(context.Logs(), gaussian.Reach);
        Field mask = tiles.ExchangeHalos(field.Mask, gaussian.Reach);
        context.ReplaceFromLogs(tiles.Map(field.Shape, 6, (z, slice) => gaussian.ApplyWithin(logs, mask, z, slice)));
    }
}
