using DtiCluster.Numerics;
using DtiCluster.Numerics.Neighbourhoods;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Steps.Filtering;

internal sealed class EdgesStep : ScanStep
{
    // The colour scale excludes the mask's outer voxels and the strongest edges, because failed fits there would leave
    // all tissue black.
    private const int EdgeMargin = 3;
    private const double Strongest = 0.03;

    private static readonly MapKind Map = new(new("edges", "Edges") { Units = "1/mm" })
    {
        DerivedFrom = Kinds.Tensors,
        MadeBy = "edges",
        Draw = (values, range) =>
            MapColumns.Map(
                "Edges",
                values,
                range,
                ColourBar.Covering(
                    Palettes.Inferno,
                    (0, Section.Range(values.Select(section => section.Interior(EdgeMargin)), top: Strongest).High),
                    "1/mm"
                )
            ),
    };

    private static readonly Parameter<Quantity> Of = Parameter.Choice<Quantity>(
        "of",
        "The quantity to differentiate: the log tensor, which also shows changes of orientation, or FA alone."
    );

    private enum Quantity
    {
        Tensor,
        Fa,
    }

    public override string Name => "edges";

    public override string Summary => "Writes the norm of the field's gradient, per mm.";

    public override string Advice =>
        "Use it to see the borders between bundles that have the same FA. A gradient amplifies noise, most of "
        + "all at the edge of the brain.";

    public override string Example => "edges of=fa desc=fa";

    public override IReadOnlyList<ValueKind> Gives => [Map];

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations => [Literature.Biquaternions];

    protected override IReadOnlyList<Parameter> Parameters => [Of];

    public override string MethodsText(StepCall call) =>
        $"Edges were measured as the norm of the spatial gradient of {(call.Get(Of) == Quantity.Tensor ? "the log tensor" : "FA")}";

    public override IEnumerable<string> Writes(StepCall call) => [OutputName.Map(Map.Info.Name, call.Desc)];

    public override Footprint Plan(StepPlan plan)
    {
        long logs = plan.Bytes.Tensors;
        long edges = plan.Bytes.Map;
        long compressed = plan.Bytes.Map;
        return new(logs + edges + compressed, plan.Bytes.Halo(1).MaskedTensors);
    }

    public override void Run(StepContext context)
    {
        Tiles tiles = context.Tiles;
        TensorField field = context.Tensors;
        (Field quantity, string name) =
            context.Call.Get(Of) == Quantity.Tensor
                ? (context.Logs(), "the log tensor")
                : (
                    tiles.Map(field.Shape, 1, (z, fa) =>
                        new TensorMaps(Measure.Fa).Compute(field.Values[z], field.Mask[z], fa)
                    ),
                    "FA"
                );
        Field values = tiles.ExchangeHalos(quantity, 1);
        Field mask = tiles.ExchangeHalos(field.Mask, 1);
        var image = new OutputImage(Writes(context.Call).Single(), $"The norm of the gradient of {name}.")
        {
            Units = "1/mm",
        };
        Field edges = tiles.Map(field.Shape, 1, (z, slice) =>
            GradientNorm.Compute(values, mask, field.Grid.Spacing, z, slice)
        );
        context.Output.Write(image, edges);
        context.Replace(Map, Map.From(field, edges));
    }
}
