using DtiCluster.Numerics;
using DtiCluster.Numerics.Fourier;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Filtering;

internal sealed class FilterStep : ScanStep
{
    private const double LowestCutoff = 0.001;
    private const double HighestCutoff = 1000;

    private static readonly Parameter<Band> Type = Parameter.Choice<Band>(
        "type",
        "The band to keep. All types but lowpass also remove the mean, which leaves isotropic tensors of unit size in uniform regions."
    );

    private static readonly Parameter<double[]> Cutoff = new(
        "cutoff",
        $"a number from {LowestCutoff} to {HighestCutoff}, or two with a comma between them",
        "0.1",
        "The frequency, in cycles per mm, at which the gain is one half. A band-pass takes two, the lower first.",
        text => [.. text.Split(',').Select(number => Parameter.ParseNumber(number, LowestCutoff, HighestCutoff))]
    );

    private static readonly Parameter<FilterShape> Gain = Parameter.Choice<FilterShape>(
        "shape",
        "The shape of the gain. Only gaussian keeps the background out of the brain; the other two are sharper, and ring."
    );

    private static readonly Parameter<FilterBoundary> Boundary = Parameter.Choice<FilterBoundary>(
        "boundary",
        "pad adds background around the volume; periodic wraps it around."
    );

    private enum Band
    {
        Lowpass,
        Highpass,
        Bandpass,
        Allstop,
    }

    public override string Name => "filter";

    public override string Summary => "Filters whole tensors by spatial frequency, in the log domain.";

    public override string Advice =>
        "Use it to study the tensors at one spatial scale. A low-pass blurs as smooth does. After any other "
        + "type, FA and MD no longer describe tissue.";

    public override string Example => "filter type=lowpass cutoff=0.08";

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Tensors];

    public override IReadOnlyList<Citation> Citations => [Literature.Biquaternions, Literature.LogEuclidean];

    protected override IReadOnlyList<Parameter> Parameters => [Type, Cutoff, Gain, Boundary];

    public override string MethodsText(StepCall call) =>
        call.Get(Type) == Band.Allstop
            ? "All spatial frequencies of the log tensors were removed"
            : $"The log tensors were passed through a spatial {Parameter.Word(call.Get(Type))} filter ("
                + call.Get(Gain) switch
                {
                    FilterShape.Gaussian => "Gaussian",
                    FilterShape.Butterworth => "Butterworth",
                    _ => "ideal",
                }
                + $", {(call.Get(Boundary) == FilterBoundary.Periodic ? "periodic, " : "")}"
                + $"cut off at {string.Join(" and ", call.Get(Cutoff))} cycles/mm)";

    public override void Check(StepCall call)
    {
        double[] cutoffs = call.Get(Cutoff);
        if (call.Get(Type) != Band.Bandpass && cutoffs.Length > 1)
            throw call.Refusal(
                $"type={Parameter.Word(call.Get(Type))} takes one cutoff",
                "Give one, or use type=bandpass."
            );
        if (call.Get(Type) == Band.Bandpass && !(cutoffs is [var lower, var upper] && lower < upper))
            throw call.Refusal(
                "type=bandpass takes two cutoffs, the lower first",
                "Write it like this: filter type=bandpass cutoff=0.03,0.1"
            );
    }

    public override Footprint Plan(StepPlan plan)
    {
        long logs = plan.Bytes.Tensors;
        long filtered = plan.Bytes.Tensors;
        if (Filter(plan.Call, plan.Grid).Widest is not { } lowPass)
            return new(logs + filtered);
        if (!lowPass.Fits)
        {
            throw plan.Call.Refusal(
                $"with voxels of {plan.Grid.SmallestEdge:G3} mm, this cutoff needs a padded axis of more than {LowPass.MaxAxisLength} voxels",
                "Raise the cutoff, which is in cycles per mm, or use boundary=periodic."
            );
        }

        Shape planes = lowPass.Padded with { Depth = plan.Grid.Shape.Depth };
        long secondLowPass = plan.Bytes.Tensors;
        return new(logs + filtered + secondLowPass + Field.BytesToTranspose(planes, lowPass.Channels));
    }

    public override void Run(StepContext context) =>
        context.ReplaceFromLogs(
            Filter(context.Call, context.Tensors.Grid).Apply(context.Tiles, context.Logs(), context.Tensors.Mask)
        );

    protected override ValueFacts FactsOf(StepCall call, ValueFacts inherited) =>
        inherited with
        {
            TensorsWereSmoothed = true,
        };

    private static PassBand Filter(StepCall call, Grid grid)
    {
        double[] cutoffs = call.Get(Cutoff);
        (double lowest, double highest) = call.Get(Type) switch
        {
            Band.Lowpass => (0, cutoffs[0]),
            Band.Highpass => (cutoffs[0], double.PositiveInfinity),
            Band.Bandpass => (cutoffs[0], cutoffs[1]),
            _ => (0, 0),
        };
        return new(grid, lowest, highest, call.Get(Gain), call.Get(Boundary));
    }
}
