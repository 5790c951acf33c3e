using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Tensors.Fitting;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors;

internal sealed class FitStep : ScanStep
{
    // Above this b-value the signal no longer falls as one exponential.
    private const double HighB = 1500;

    private static readonly Parameter<FitMethod> Method = Parameter.Choice<FitMethod>(
        "method",
        "wls reweights once with the squared predicted signal, as DIPY does; iwls three times, "
            + "as MRtrix3's dwi2tensor does with -ols -iter 3, which is not its default; ols never."
    );

    private static readonly Parameter<double> MaxB = Parameter.Number(
        "max-b",
        null,
        1,
        100_000,
        "Leave out the volumes above this b-value, in s/mm². By default all are used."
    );

    private static readonly Parameter<double> B0Threshold = Parameter.Number(
        "b0-threshold",
        50,
        0,
        1000,
        "Volumes up to this b-value serve for the mask and the quality measures. The fit uses b-values as given."
    );

    public override string Name => "fit";

    public override string Summary =>
        "Fits tensors to diffusion-weighted images, within a brain mask of its own where none is given.";

    public override string MethodsText =>
        "Diffusion tensors were fitted by log-linear least squares within a brain mask";

    public override string Example => "fit method=iwls max-b=1200";

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];

    public override IReadOnlyList<ValueKind> Takes => [Kinds.Volumes, Kinds.Mask];

    public override bool IsImplied => true;

    public override IReadOnlyList<string> Citations => [Literature.TensorEstimation, Literature.WeightedFit];

    protected override IReadOnlyList<Parameter> Parameters => [Method, MaxB, B0Threshold, GradientCheck.Option];

    public override Footprint Plan(StepPlan plan)
    {
        if (plan.Setting.Reader.Kind == ScanKind.Tensors)
            return TensorInput.Plan(plan.Setting.Reader);

        ScanInput input = plan.Setting.Reader.Input;
        Measurement[] used = Used(plan.Call, input.Gradients!);
        Design(plan.Call, input, used);

        double[] weighted = [.. used.Select(m => m.B).Where(b => b > plan.Call.Get(B0Threshold))];
        if (weighted.Any(b => b > HighB && b > 1.2 * weighted.Min()) && weighted.Min() <= HighB)
        {
            plan.Warn(
                $"The fit mixes b-values from {weighted.Min():0} to {weighted.Max():0}, and a tensor describes those above {HighB} poorly. "
                    + $"Leave them out with \"fit max-b={HighB}\"."
            );
        }

        long findingTheMask = input.Mask is null ? plan.Bytes.Of(AutomaticMask.Channels) : 0;
        long maskOnTheSheet = plan.Bytes.Map;
        return new Footprint(plan.Bytes.MaskedTensors + maskOnTheSheet, findingTheMask) + GradientCheck.Plan(plan.Grid);
    }

    public override void Run(StepContext context)
    {
        if (context.Find(Kinds.Volumes) is not { } volumes)
        {
            context.Give(Kinds.Tensors, TensorInput.Read(context, context.Setting.Reader));
            return;
        }

        ScanInput input = context.Setting.Reader.Input;
        Grid grid = volumes.Grid;
        Measurement[] used = Used(context.Call, volumes.Gradients);
        var fit = new TensorFit(Design(context.Call, input, used), TensorFit.Reweightings(context.Call.Get(Method)));

        ISamples samples = volumes.Samples;
        context.Progress(0.7);

        // The fit takes voxels out of its mask, so it works on a copy of one that it is given.
        Field mask = context.Find(Kinds.Mask) is { } given
            ? context.Tiles.Map(grid.Shape, 1, (z, slice) => given[z].All.CopyTo(slice.All))
            : AutomaticMask.Make(context, samples, used, context.Call.Get(B0Threshold));

        var tallies = new FitTally[grid.Shape.Depth];
        Field tensors = context.Tiles.Map(grid.Shape, 6, (z, slice) =>
            tallies[z] = SliceFit.Run(fit, samples, used, z, mask[z], slice)
        );
        context.Replace(
            GradientCheck.Run(
                context,
                new(grid, tensors, mask) { History = volumes.History },
                new(input.GradientFrame, input.Image.Header.MeasurementFrame),
                "Correct the gradient table"
            )
        );
        FitQuality.Record(context, tallies, used, context.Call.Get(B0Threshold));
        Measurement plainest = used.MinBy(m => m.B);
        context.Sheet?.ShowMaskOn($"b = {plainest.B:0}", grid, mask, (z, slice) =>
            samples.Read(plainest.Volume, z, slice[0])
        );
    }

    private static Measurement[] Used(StepCall call, GradientTable gradients) =>
        [.. gradients.Measurements.Where(m => m.B <= call.Get(MaxB, double.MaxValue))];

    private static FitDesign Design(StepCall call, ScanInput input, Measurement[] used) =>
        FitDesign.For([.. used.Select(m => (m.B, m.Direction))])
        ?? throw new InputException(
            input.Image.Path,
            $"its gradient table ({used.Length} volumes{(call.Has(MaxB) ? $" up to max-b={call.Get(MaxB)}" : "")}) "
                + "cannot determine a tensor",
            "A fit needs two different b-values, such as 0 and 1000, and six directions that lie neither in a plane nor on a cone."
        );
}
