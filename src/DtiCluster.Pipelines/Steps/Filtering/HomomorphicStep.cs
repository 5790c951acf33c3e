using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Filtering;

internal sealed class HomomorphicStep : ScanStep
{
    private static readonly Parameter<double> Presmooth = Parameter.Number(
        "presmooth",
        null,
        0,
        1000,
        "The FWHM, in mm, of a Gaussian applied first; 0 for none. By default the smallest voxel edge, or 0 with cascade=false."
    );

    private static readonly Parameter<int> Window = Parameter.Whole(
        "window",
        3,
        1,
        99,
        "The width of the Wiener filter's cubic window, as an odd number of voxels."
    );

    private static readonly Parameter<bool> Cascade = Parameter.Flag(
        "cascade",
        true,
        "false gives Castaño Moraga and colleagues' baseline: the Wiener filter on the tensors themselves, then negative eigenvalues set to 0."
    );

    public override string Name => "homomorphic";

    public override string Summary =>
        "Denoises the tensors' square roots with an adaptive Wiener filter, so that no eigenvalue is negative.";

    public override string Advice =>
        "Use it for tracking or pictures from noisy tensors, when the raw volumes are not available for denoise. "
        + "With its defaults it lowers white matter's FA by about a fifth, so never compare filtered FA with "
        + "unfiltered.";

    public override string Example => "homomorphic window=5";

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];

    public override IReadOnlyList<Citation> Citations => [Literature.Homomorphic];

    protected override IReadOnlyList<Parameter> Parameters => [Presmooth, Window, Cascade];

    public override string MethodsText(StepCall call) =>
        $"The tensors{(call.Get(Cascade) ? "' square roots" : "")} were denoised by an adaptive Wiener filter "
        + $"in cubic windows {call.Get(Window)} voxels wide"
        + (call.Has(Presmooth), call.Get(Presmooth, 0), call.Get(Cascade)) switch
        {
            (_, > 0 and var fwhm, _) => $", after Gaussian smoothing with a FWHM of {fwhm} mm",
            (false, _, true) => ", after Gaussian smoothing with a FWHM of one voxel",
            _ => "",
        };

    public override void Check(StepCall call)
    {
        int window = call.Get(Window);
        if (window % 2 == 0)
            throw call.Refusal(
                $"window={window} is even, so it has no central voxel",
                $"Use {window - 1} or {window + 1}."
            );
    }

    public override Footprint Plan(StepPlan plan)
    {
        long roots = plan.Bytes.Tensors;
        long meansAndVariances = 2 * plan.Bytes.Tensors;
        return new(roots + meansAndVariances, plan.Bytes.Halo(Filter(plan.Call, plan.Grid).Reach).MaskedTensors);
    }

    public override void Run(StepContext context)
    {
        TensorField field = context.Tensors;
        context.Replace(
            field with
            {
                Values = Filter(context.Call, field.Grid).Apply(context.Tiles, field.Values, field.Mask),
            }
        );
    }

    protected override ValueFacts FactsOf(StepCall call, ValueFacts inherited) =>
        inherited with
        {
            TensorsWereSmoothed = true,
        };

    private static HomomorphicFilter Filter(StepCall call, Grid grid) =>
        new(grid, call.Get(Presmooth, call.Get(Cascade) ? grid.SmallestEdge : 0), call.Get(Window), call.Get(Cascade));
}
