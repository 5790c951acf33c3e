using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Gradients;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Fitting;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Tensors.Fitting;
using DtiCluster.Pipelines.Steps.Tensors.Models;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors;

internal sealed class FitStep : ScanStep
{
    private static readonly Parameter<DiffusionModel> Model = Parameter.Choice<DiffusionModel>(
        "model",
        "kurtosis also gives the maps mk, ak, rk, mkt and kfa. free-water gives the tissue's tensors and the map fw. "
            + "Both need b = 0 and two shells."
    );

    private static readonly Parameter<FitMethod> Method = Parameter.Choice<FitMethod>(
        "method",
        "wls reweights once with the squared predicted signal, as DIPY does; iwls three times, "
            + "as MRtrix3's dwi2tensor does with -ols -iter 3, which is not its default; ols never. "
            + "robust downweights outliers, such as a slice that has dropped out, and is the only one that changes a "
            + "free-water fit."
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
        Shell.DefaultB0Threshold,
        0,
        1000,
        "Volumes up to this b-value are unweighted: they need no direction, and serve for the mask. "
            + "The fit uses b-values as given."
    );

    public override string Name => "fit";

    public override string Summary =>
        "Fits the tensor, kurtosis or free-water model to diffusion-weighted images, and finds a brain mask if none is given.";

    public override string Advice =>
        "It is implied, so name it only to change a parameter. Above b = 1500 or so, tissue departs from the "
        + "tensor model and MD comes out lower: with several shells, use max-b or another model. A pipeline can fit "
        + "several models, whose maps all stay available.";

    public override string Example => "fit method=iwls max-b=1200";

    public override IReadOnlyList<ValueKind> Gives =>
        [Kinds.Tensors, .. ModelDeclaration.All.SelectMany(model => model.Maps)];

    public override IReadOnlyList<ValueKind> Takes => [Kinds.Volumes, Kinds.Mask];

    public override bool IsImplied => true;

    public override IReadOnlyList<Citation> Citations =>
        [.. ModelDeclaration.All.SelectMany(model => model.Citations).Distinct()];

    public override IReadOnlyList<QualityRule> QualityRules => FitQualityRules.All;

    protected override IReadOnlyList<Parameter> Parameters =>
        [Model, Method, MaxB, Exclusion.Option, B0Threshold, GradientCheck.Option];

    public override string MethodsText(StepCall call) =>
        ModelOf(call).MethodsText(call.Get(Method))
        + (call.Has(MaxB) ? $", from the shells up to b = {call.Get(MaxB)} s/mm²" : "")
        + Exclusion.Describe(call)
        + (
            call.Get(GradientCheck.Option) == GradientCheck.Mode.Apply
                ? ", after correcting any clear flip or swap of the gradients' axes"
                : ""
        );

    public override IEnumerable<Citation> CitationsOf(StepCall call) => ModelOf(call).Citations;

    public override double? B0ThresholdOf(StepCall call) => call.Get(B0Threshold);

    public override ReadingRules AdjustRules(StepCall call, ReadingRules rules) => Exclusion.AddTo(rules, call);

    public override Footprint Plan(StepPlan plan)
    {
        ModelDeclaration model = ModelOf(plan.Call);
        if (plan.Setting.Reader.Kind == ScanKind.Tensors)
        {
            return model.Model == DiffusionModel.Tensor
                ? TensorInput.Plan(plan.Setting.Reader)
                : throw new InputException(
                    plan.Setting.Scan.Image,
                    $"it holds tensors, and model={model.Word} needs diffusion-weighted volumes",
                    "Give the diffusion-weighted scan, or bring in maps that exist already with the step import."
                );
        }

        ScanInput input = plan.Setting.Reader.Input;
        Exclusion.Check(plan.Call, input);
        GradientTable used = Used(plan.Call, input.Gradients!);
        int minForRobust = RobustWeights.MinMeasurements(CreateFit(plan.Call, input, used).Unknowns);
        if (plan.Call.Get(Method) == FitMethod.Robust && used.Measurements.Count < minForRobust)
        {
            plan.Warn(
                $"{used.Measurements.Count} volumes are too few to identify outliers, so the fit is not robust. "
                    + $"That needs {minForRobust} volumes."
            );
        }

        List<Shell> weighted = used.Shells(plan.Call.Get(B0Threshold)).FindAll(shell => !shell.IsUnweighted);
        foreach (string warning in model.Warnings(weighted, plan.Call.Get(Method)))
            plan.Warn(warning);

        long findingTheMask = input.Mask is null ? plan.Bytes.Of(AutomaticMask.Channels) : 0;
        long maskOnTheQcPage = plan.Bytes.Map;
        return new Footprint(
                plan.Bytes.MaskedTensors + plan.Bytes.Of(model.Maps.Count) + maskOnTheQcPage,
                findingTheMask
            ) + GradientCheck.Plan(plan.Grid);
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
        ModelDeclaration model = ModelOf(context.Call);
        ModelFit fit = CreateFit(context.Call, input, table);

        if (volumes.Runs.Count > 1 && !volumes.Attempted.HasFlag(Corrections.Motion))
            context.Findings.Warn("The joined runs have not been realigned to each other. Put motion before the fit.");

        ISamples samples = volumes.Samples;
        context.Progress(0.7);

        // The fit removes voxels from its mask, so a given mask is copied first.
        Field mask = context.Find(Kinds.Mask) is { } given
            ? context.Tiles.Map(grid.Shape, 1, (z, slice) => given[z].All.CopyTo(slice.All))
            : AutomaticMask.Make(context, volumes, used, shells[0]);

        var tallies = new FitTally[grid.Shape.Depth];
        Field[] maps = [.. model.Maps.Select(_ => context.Tiles.NewField(grid.Shape, 1))];
        Field tensors = context.Tiles.Map(grid.Shape, 6, (z, slice) =>
            tallies[z] = SliceFit.Run(fit, samples, used, z, mask[z], slice, [.. maps.Select(map => map.Allocate(z))])
        );
        context.Replace(
            GradientCheck.Run(
                context,
                new(grid, tensors, mask)
                {
                    History = volumes.History,
                    BidsModel = model.BidsModel,
                    Protocol = ScanProtocol.Of(
                        grid,
                        shells.Where(shell => !shell.IsUnweighted).Select(shell => shell.B)
                    ) with
                    {
                        IsUndistorted = volumes.Applied.HasFlag(Corrections.Distortion),
                    },
                },
                new(input.GradientFrame, input.Image.Header.MeasurementFrame),
                "Correct the gradient table"
            )
        );
        foreach ((MapKind kind, Field map) in model.Maps.Zip(maps))
            context.Give(kind, kind.From(context.Tensors, map));

        FitQuality.Record(context, tallies, used, shells, fit.Unknowns, model);
        Misalignment.Check(context, volumes, used, shells);
        context.QcPage?.ShowAcquisition(grid, input.Gradients!, input.Gradients!.Shells(context.Call.Get(B0Threshold)));
        Measurement leastWeighted = used.MinBy(m => m.B);
        context.QcPage?.ShowMaskOn($"b = {leastWeighted.B:0}", grid, mask, (z, slice) =>
            samples.Read(leastWeighted.Volume, z, slice[0])
        );
    }

    /// <summary>The volumes of the shells up to max-b.</summary>
    public static GradientTable UsedShells(StepCall call, GradientTable all) =>
        all.Only(all.Shells(call.Get(B0Threshold)).Where(shell => !call.Has(MaxB) || shell.IsAtMost(call.Get(MaxB))));

    protected override IReadOnlyList<ValueKind> GivesOf(StepCall call) => [Kinds.Tensors, .. ModelOf(call).Maps];

    protected override ValueFacts FactsOf(StepCall call, ValueFacts inherited) =>
        inherited with
        {
            Model = ModelOf(call).BidsModel.Label,
        };

    private static ModelDeclaration ModelOf(StepCall call) =>
        ModelDeclaration.All.Single(model => model.Model == call.Get(Model));

    private static GradientTable Used(StepCall call, GradientTable all) => Exclusion.Apply(call, UsedShells(call, all));

    /// <summary>Refuses a scheme that cannot support the call's model, and says what it lacks.</summary>
    private static ModelFit CreateFit(StepCall call, ScanInput input, GradientTable used)
    {
        ModelDeclaration model = ModelOf(call);
        (double B, Vec3 Direction)[] measurements = [.. used.Measurements.Select(m => (m.B, m.Direction))];
        string? deficiency =
            model.Model == DiffusionModel.Tensor
                ? null
                : Scheme.Deficiency(model.Model, measurements, call.Get(B0Threshold));
        if (deficiency is null && ModelFit.For(model.Model, call.Get(Method), measurements) is { } fit)
            return fit;

        string selection =
            (call.Has(MaxB) ? $" up to max-b={call.Get(MaxB)}" : "")
            + (call.Has(Exclusion.Option) ? " without those in exclude=" : "");
        throw new InputException(
            input.Image.Path,
            $"its gradient table ({measurements.Length} volumes{selection}) "
                + (
                    deficiency is null
                        ? "cannot determine a tensor"
                        : $"cannot support model={model.Word}: {deficiency}"
                ),
            model.Requirement
        );
    }
}
