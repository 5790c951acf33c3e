using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Filtering;

internal sealed class SmoothStep : Step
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
        "Smooths tensors in the log domain, and kept or imported maps, with a Gaussian that does not mix in the background.";

    public override string Advice =>
        "Use it before compare, to compensate for small registration errors. It mixes tissue with CSF. Smoothing tensors "
        + "lowers FA where their orientations differ, so put \"maps keep=true\" before it to test FA.";

    public override string Example => "smooth fwhm=6";

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];

    public override IReadOnlyList<Citation> Citations => [Literature.LogEuclidean];

    protected override IReadOnlyList<Parameter> Parameters => [Fwhm];

    public override string MethodsText(StepCall call)
    {
        bool hasMaps = call.Available.Maps.Any(map => map is { IsImage: true, DerivedFrom: null });
        string subject =
            call.Available.MainImage is MapKind ? "The maps were smoothed within the mask"
            : hasMaps ? "The maps, and the tensors in the log domain, were smoothed within the mask"
            : "The tensors were smoothed within the mask, in the log domain,";
        return $"{subject} by a Gaussian with a FWHM of {call.Get(Fwhm)} mm";
    }

    public override IEnumerable<Citation> CitationsOf(StepCall call) =>
        call.Available.MainImage is MapKind ? [] : Citations;

    public override IReadOnlyList<Part> Parts(StepCall call) =>
        [
            .. call.Available.Images.Select(image => new ScanPart(
                plan => Plan(plan, image),
                context => Run(context, image)
            )
            {
                Takes = [image],
                Gives = [image],
                Facts = facts => image == Kinds.Tensors ? facts with { TensorsWereSmoothed = true } : facts,
                IsOptional = true,
            }),
        ];

    private static Footprint Plan(StepPlan plan, ValueKind image)
    {
        int channels = image == Kinds.Tensors ? Bytes.TensorChannels : 1;
        int reach = SeparableFilter.Gaussian(plan.Call.Get(Fwhm), plan.Grid).Reach;
        return new(2 * plan.Bytes.Of(channels), plan.Bytes.Halo(reach).Of(channels + 1));
    }

    private static void Run(StepContext context, ValueKind kind)
    {
        ImageValue image = context.TakeImage(kind);
        var gaussian = SeparableFilter.Gaussian(context.Call.Get(Fwhm), image.Grid);
        context.ReplaceFromLinear(kind, gaussian.ApplyWithin(context.Tiles, context.Linear(image), image.Mask));
    }
}
