using System.Text.Json.Nodes;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Maps;

internal sealed class MapsStep : Step
{
    private const int VectorChannels = 3;

    private static readonly Parameter<string[]> Names = Parameter.MapNames(
        "names",
        "fa,md,ad,rd,v1,rgb",
        "The maps: measures of the tensors, or maps that earlier steps made. Eigenvalues are clamped at 0 first. "
            + "Vectors are in the bvec frame, colours in world axes. Without tensors, the default is every map.",
        Enum.GetValues<Measure>().Select(MeasureText.NameOf)
    );

    private static readonly Parameter<bool> Keep = Parameter.Flag(
        "keep",
        false,
        "Later steps resample, smooth and test these scalar maps themselves, and do not derive them from the tensors again."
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

    public override string Summary => "Writes maps, one image per name, and can keep them for later steps.";

    public override string Advice =>
        "Use it for FA, MD and any other map, each as it is at that point in the pipeline. Put it with keep=true before "
        + "register and smooth: averaging tensors converts differences in orientation into differences in FA.";

    public override string Example => "maps names=fa,md,cl";

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations => [Literature.Anisotropy];

    protected override IReadOnlyList<Parameter> Parameters => [Names, Keep, Westin];

    public override string? MethodsText(StepCall call) =>
        !MapsOf(call).Any(map => map.Measure is not null)
            ? null
            : "Maps were derived from the tensors' eigensystems, with negative eigenvalues set to 0"
                + (call.Get(Westin) == ShapeDivisor.Largest ? " and Westin's measures divided by the largest" : "")
                + (call.Get(Keep) ? ", and later steps operated on these maps" : "");

    public override IEnumerable<string> Writes(StepCall call) =>
        MapsOf(call).Select(map => OutputName.Map(map.Name, call.Desc));

    public override IReadOnlyList<Part> Parts(StepCall call)
    {
        MapSource[] maps = MapsOf(call);

        // The classes of shape are labels, which cannot be interpolated.
        IEnumerable<MapSource> kept = maps.Where(map =>
            call.Get(Keep) && map is { IsScalar: true, Measure: not (null or Measure.Class) }
        );
        return
        [
            new ScanPart(
                plan => new(plan.Bytes.Of(maps.Sum(map => map.IsScalar ? 1 : VectorChannels))),
                context => Write(context, maps)
            )
            {
                Takes = [.. maps.Select(map => map.Kind).Distinct()],
            },
            .. kept.Select(map => KeepingPart(call, map.Measure!.Value)),
        ];
    }

    private static MapSource[] MapsOf(StepCall call) =>
        call.HasDefault(Names) && call.Available.MainImage is MapKind
            ? [.. call.Available.Maps.Select(map => call.Map(map.Info.Name))]
            : [.. call.Get(Names).Select(call.Map)];

    private static TensorMaps KernelOf(StepContext context, params Measure[] measures) =>
        new(measures)
        {
            Unit = context.Tensors.Unit,
            ToVectorFrame = context.Tensors.Grid.BvecFrame.Transposed,
            ShapesOverLargest = context.Call.Get(Westin) == ShapeDivisor.Largest,
        };

    /// <summary>Writes the maps. The measures of the tensors are computed together, from one eigensystem per voxel.</summary>
    private static void Write(StepContext context, MapSource[] maps)
    {
        if (maps.Select(map => map.Measure).OfType<Measure>().ToArray() is [_, ..] measures)
        {
            TensorField field = context.Tensors;
            TensorMaps kernel = KernelOf(context, measures);
            context.Output.Write([.. measures.Select(measure => ImageOf(measure, context))], (z, slice) =>
                kernel.Compute(field.Values[z], field.Mask[z], slice)
            );
        }

        foreach (MapSource source in maps.Where(map => map.Measure is null))
        {
            var map = (MapImage)context.TakeImage(source.Kind);
            context
                .OutputFor(map)
                .Write(new(OutputName.Map(source.Name, context.Call.Desc), map.Info, map.Values.Channels), map.Values);
        }
    }

    private static ScanPart KeepingPart(StepCall call, Measure measure)
    {
        var kind = new MapKind(MeasureText.InfoOf(measure, TensorModel.Tensor))
        {
            IsKeptMeasure = true,
            MadeBy = "maps keep=true",
        };
        return new(
            plan => new(plan.Bytes.Map),
            context =>
            {
                TensorField field = context.Tensors;
                TensorMaps kernel = KernelOf(context, measure);
                Field values = context.Tiles.Map(field.Shape, 1, (z, slice) =>
                    kernel.Compute(field.Values[z], field.Mask[z], slice)
                );
                context.Replace(kind, MapImage.From(field, values, MeasureText.InfoOf(measure, field.Model)));
            }
        )
        {
            Takes = [Kinds.Tensors],
            Gives = [kind],
            Facts = _ => call.Available.FactsOf(Kinds.Tensors),
            IsOptional = true,
        };
    }

    private static OutputImage ImageOf(Measure measure, StepContext context)
    {
        MapInfo map = MeasureText.InfoOf(measure, context.Tensors.Model);
        var image = new OutputImage(OutputName.Map(map.Name, context.Call.Desc), map, TensorMaps.ChannelsOf(measure));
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
