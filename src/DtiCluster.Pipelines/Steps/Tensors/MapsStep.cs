using System.Text.Json.Nodes;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tensors;

internal sealed class MapsStep : ScanStep
{
    private static readonly Parameter<Measure[]> Names = Parameter.Several<Measure>(
        "names",
        "fa,md,ad,rd,v1,rgb",
        "The maps. Eigenvalues are clamped at 0 first. Vectors are in the bvec frame, colours in world axes."
    );

    private static readonly Parameter<ShapeDivisor> Westin = Parameter.Choice<ShapeDivisor>(
        "westin",
        "What cl, cp, cs, ca and class divide by: the trace, as in DIPY and MRtrix3, or the largest eigenvalue."
    );

    private enum ShapeDivisor
    {
        Trace,
        Largest,
    }

    public override string Name => "maps";

    public override string Summary => "Writes maps of the tensors, one image per name.";

    public override string Advice =>
        "Use it for FA, MD and the other usual maps. Each shows the tensors as they are at that place in the "
        + "pipeline, so after a filter it is filtered too.";

    public override string Example => "maps names=fa,md,cl";

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations => [Literature.Anisotropy];

    protected override IReadOnlyList<Parameter> Parameters => [Names, Westin];

    public override string MethodsText(StepCall call) =>
        "Maps were derived from the tensors' eigensystems, with negative eigenvalues set to 0"
        + (call.Get(Westin) == ShapeDivisor.Largest ? " and Westin's measures divided by the largest" : "");

    public override IEnumerable<string> Writes(StepCall call) =>
        call.Get(Names).Select(measure => NameOf(measure, call));

    public override Footprint Plan(StepPlan plan) =>
        new(plan.Bytes.Of(plan.Call.Get(Names).Sum(TensorMaps.ChannelsOf)));

    public override void Run(StepContext context)
    {
        TensorField field = context.Tensors;
        Measure[] measures = context.Call.Get(Names);
        var maps = new TensorMaps(measures)
        {
            Unit = field.Unit,
            ToVectorFrame = field.Grid.BvecFrame.Transposed,
            ShapesOverLargest = context.Call.Get(Westin) == ShapeDivisor.Largest,
        };
        context.Output.Write([.. measures.Select(measure => ImageOf(measure, context))], (z, slice) =>
            maps.Compute(field.Values[z], field.Mask[z], slice)
        );
    }

    private static string NameOf(Measure measure, StepCall call) => OutputName.Map(Parameter.Word(measure), call.Desc);

    private static OutputImage ImageOf(Measure measure, StepContext context)
    {
        (string description, int power) = MeasureText.Describe(measure, context.Tensors.Model);
        var image = new OutputImage(NameOf(measure, context.Call), $"{description}.", TensorMaps.ChannelsOf(measure))
        {
            Units = power == 0 ? null : context.Tensors.Units(power),
        };
        if (image.Layout.Volumes > 1)
        {
            (string type, string reference) = measure >= Measure.Rgb ? ("dec", "xyz") : ("unit3vector", "bvec");
            image.Details["OrientationEncoding"] = new JsonObject
            {
                ["Type"] = type,
                ["Reference"] = reference,
                ["EncodingAxis"] = 3,
            };
        }

        return image;
    }
}
