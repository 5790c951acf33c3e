using System.Text.Json.Nodes;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;

namespace DtiCluster.Pipelines.Steps.Tensors;

internal sealed class MapsStep : Step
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

    public override string MethodsText =>
        "Maps were derived from the tensors' eigensystems, with negative eigenvalues set to 0";

    public override string Example => "maps names=fa,md,cl";

    public override StepEffects Effects => StepEffects.Writes;

    public override IReadOnlyList<string> Citations => [Literature.Anisotropy];

    protected override IReadOnlyList<Parameter> Parameters => [Names, Westin];

    /// <summary>What a map shows, and the power of an eigenvalue's unit that it has.</summary>
    public static (string Description, int Power) Describe(Measure measure, TensorModel model) =>
        measure switch
        {
            Measure.Md when model == TensorModel.Structure => ("Mean eigenvalue", 1),
            Measure.Fa => ("Fractional anisotropy", 0),
            Measure.Md => ("Mean diffusivity", 1),
            Measure.Ad => ("Axial diffusivity", 1),
            Measure.Rd => ("Radial diffusivity", 1),
            Measure.L1 => ("Largest eigenvalue", 1),
            Measure.L2 => ("Middle eigenvalue", 1),
            Measure.L3 => ("Smallest eigenvalue", 1),
            Measure.Trace => ("Trace", 1),
            Measure.I2 => ("Second invariant", 2),
            Measure.Det => ("Determinant", 3),
            Measure.Norm => ("Frobenius norm", 1),
            Measure.Mode => ("Mode of anisotropy", 0),
            Measure.Ra => ("Relative anisotropy", 0),
            Measure.Vr => ("Volume ratio", 0),
            Measure.Ga => ("Geodesic anisotropy", 0),
            Measure.Cl => ("Westin's linearity", 0),
            Measure.Cp => ("Westin's planarity", 0),
            Measure.Cs => ("Westin's sphericity", 0),
            Measure.Ca => ("Westin's anisotropy, 1 less the sphericity", 0),
            Measure.Class => ("Largest shape: 1 linear, 2 planar, 3 spherical", 0),
            Measure.V1 => ("First eigenvector", 0),
            Measure.V2 => ("Second eigenvector", 0),
            Measure.V3 => ("Third eigenvector", 0),
            Measure.Rgb => ("Direction as colour, weighted by FA", 0),
            Measure.RgbL1 => ("Direction as colour, weighted by the largest eigenvalue", 1),
            _ => throw new ArgumentOutOfRangeException(nameof(measure)),
        };

    public override IEnumerable<string> Writes(StepCall call) =>
        call.Get(Names).Select(measure => NameOf(measure, call));

    public override Footprint Plan(StepPlan plan) =>
        new(plan.Channels(plan.Call.Get(Names).Sum(TensorMaps.ChannelsOf)));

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
        (string description, int power) = Describe(measure, context.Tensors.Model);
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
