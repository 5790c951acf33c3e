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

    // Shells whose b-values differ by less than this factor describe much the same diffusion.
    private const double FarApart = 1.2;

    private static readonly Parameter<FitMethod> Method = Parameter.Choice<FitMethod>(
        "method",
        "wls reweights once with the squared predicted signal, as DIPY does; iwls three times, "
            + "as MRtrix3's dwi2tensor does with -ols -iter 3, which is not its default; ols never. "
            + "robust weighs outlying samples down, such as those of a slice that has dropped out."
    );

    private static readonly Parameter<double> MaxB = Parameter.Number(
        "max-b",
        null,
        1,
        100_000,
        "Leave out the shells above this b-value, in s/mm². By default all are used."
    );

    private static readonly Parameter<double> B0Threshold = Parameter.Number(
        "b0-threshold",
        Shell.UsualB0Threshold,
        0,
        1000,
        "Volumes up to this b-value are unweighted: they need no direction, and serve for the mask. "
            + "The fit uses b-values as given."
    );

    public override string Name => "fit";

    public override string Summary =>
        "Fits tensors to diffusion-weighted images, within a brain mask of its own where none is given.";

    public override string Advice =>
        "It is implied, so name it only to change a parameter. Above b = 1500 or so, tissue departs from the "
        + "tensor model and MD comes out lower: use max-b where there is a lower shell.";

    public override string Example => "fit method=iwls max-b=1200";

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];

    public override IReadOnlyList<ValueKind> Takes => [Kinds.Volumes, Kinds.Mask];

    public override bool IsImplied => true;

    public override IReadOnlyList<Citation> Citations => [Literature.TensorEstimation, Literature.WeightedFit];

    protected override IReadOnlyList<Parameter> Parameters =>
        [Method, MaxB, Exclusion.Option, B0Threshold, GradientCheck.Option];

    public override string MethodsText(StepCall call) =>
        "Diffusion tensors were fitted within a brain mask by "
        + call.Get(Method) switch
        {
            FitMethod.Ols => "ordinary least squares",
            FitMethod.Iwls => "least squares, reweighted three times,",
            FitMethod.Robust => "robust least squares with Geman and McClure's weights",
            _ => "weighted least squares",
        }
        + " on the log signal"
        + (call.Has(MaxB) ? $", from the shells up to b = {call.Get(MaxB)} s/mm²" : "")
        + Exclusion.Describe(call)
        + (
            call.Get(GradientCheck.Option) == GradientCheck.Mode.Apply
                ? ", after correcting any clear flip or swap of the gradients' axes"
                : ""
        );

    public override double? B0ThresholdOf(StepCall call) => call.Get(B0Threshold);

    public override ReadingRules AdjustRules(StepCall call, ReadingRules rules) => Exclusion.AddTo(rules, call);

    public override Footprint Plan(StepPlan plan)
    {
        if (plan.Setting.Reader.Kind == ScanKind.Tensors)
            return TensorInput.Plan(plan.Setting.Reader);

        ScanInput input = plan.Setting.Reader.Input;
        Exclusion.Check(plan.Call, input);
        GradientTable used = Used(plan.Call, input.Gradients!);
        Design(plan.Call, input, used);
        if (
            plan.Call.Get(Method) == FitMethod.Robust
            && used.Measurements.Count < RobustWeights.MinMeasurements(FitDesign.TensorUnknowns)
        )
            plan.Warn(
                $"{used.Measurements.Count} volumes are too few to tell outliers, so the fit is wls and not robust. "
                    + $"That needs {RobustWeights.MinMeasurements(FitDesign.TensorUnknowns)}."
            );

        List<Shell> weighted = used.Shells(plan.Call.Get(B0Threshold)).FindAll(shell => !shell.IsUnweighted);
        if (
            weighted is [var lowest, .., var highest]
            && lowest.IsAtMost(HighB)
            && !highest.IsAtMost(HighB)
            && highest.B > FarApart * lowest.B
        )
        {
            plan.Warn(
                $"The fit mixes b-values from {lowest.B:0} to {highest.B:0}, and a tensor describes those above "
                    + $"{HighB} poorly. Leave them out with \"fit max-b={HighB}\"."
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
        GradientTable table = BlankVolumes.LeaveOut(context, volumes, Used(context.Call, volumes.Gradients));
        Measurement[] used = [.. table.Measurements];
        List<Shell> shells = table.Shells(context.Call.Get(B0Threshold));
        var fit = new TensorFit(Design(context.Call, input, table), context.Call.Get(Method));

        if (volumes.Runs.Count > 1 && !volumes.Attempted.HasFlag(Corrections.Motion))
            context.Findings.Warn("The joined runs have not been realigned to each other. Put motion before the fit.");

        ISamples samples = volumes.Samples;
        context.Progress(0.7);

        // The fit takes voxels out of its mask, so it works on a copy of one that it is given.
        Field mask = context.Find(Kinds.Mask) is { } given
            ? context.Tiles.Map(grid.Shape, 1, (z, slice) => given[z].All.CopyTo(slice.All))
            : AutomaticMask.Make(context, volumes, used, shells[0]);

        var tallies = new FitTally[grid.Shape.Depth];
        Field tensors = context.Tiles.Map(grid.Shape, 6, (z, slice) =>
            tallies[z] = SliceFit.Run(fit, samples, used, z, mask[z], slice)
        );
        context.Replace(
            GradientCheck.Run(
                context,
                new(grid, tensors, mask)
                {
                    History = volumes.History,
                    Protocol = ScanProtocol.Of(
                        grid,
                        shells.Where(shell => !shell.IsUnweighted).Select(shell => shell.B)
                    ),
                },
                new(input.GradientFrame, input.Image.Header.MeasurementFrame),
                "Correct the gradient table"
            )
        );
        FitQuality.Record(context, tallies, used, shells);
        Misalignment.Check(context, volumes, used, shells);
        context.QcPage?.ShowAcquisition(grid, input.Gradients!, input.Gradients!.Shells(context.Call.Get(B0Threshold)));
        Measurement plainest = used.MinBy(m => m.B);
        context.QcPage?.ShowMaskOn($"b = {plainest.B:0}", grid, mask, (z, slice) =>
            samples.Read(plainest.Volume, z, slice[0])
        );
    }

    /// <summary>Those up to max-b.</summary>
    public static GradientTable UsedShells(StepCall call, GradientTable all) =>
        all.Only(all.Shells(call.Get(B0Threshold)).Where(shell => !call.Has(MaxB) || shell.IsAtMost(call.Get(MaxB))));

    private static GradientTable Used(StepCall call, GradientTable all) => Exclusion.Apply(call, UsedShells(call, all));

    private static FitDesign Design(StepCall call, ScanInput input, GradientTable used) =>
        FitDesign.For([.. used.Measurements.Select(m => (m.B, m.Direction))])
        ?? throw new InputException(
            input.Image.Path,
            $"its gradient table ({used.Measurements.Count} volumes{(call.Has(MaxB) ? $" up to max-b={call.Get(MaxB)}" : "")}) "
                + $"cannot determine a tensor{(call.Has(Exclusion.Option) ? " without those in exclude=" : "")}",
            "A fit needs two shells, such as b = 0 and 1000, and six directions that lie neither in a plane "
                + "nor on a cone."
        );
}
