using DtiCluster.Numerics.Tensors;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Maps;

internal sealed class ImportStep : Step
{
    private const int MaxUnitsLength = 40;

    private static readonly BidsModel Imported = new("imported", "A map that another tool computed");

    private static readonly Parameter<string> MapName = Parameter.Label(
        "name",
        "The name by which later steps take the map, such as fa or ndi."
    ) with
    {
        Required = true,
    };

    private static readonly Parameter<string> File = Parameter.File(
        "file",
        "A 3D image in the scan's own world space. The path may hold {subject}, {session} or {source}. Default: the input itself."
    );

    private static readonly Parameter<string> Units = new(
        "units",
        $"up to {MaxUnitsLength} characters",
        null,
        "The map's units, for sidecars, tables and pictures.",
        text => text.Length <= MaxUnitsLength && !text.Any(char.IsControl) ? text : throw new FormatException()
    );

    private static readonly Parameter<DisplayRange> Range = Parameter.DisplayRange(
        "range",
        "The ends of the map's colour bar. Default: each picture's percentiles."
    );

    public override string Name => "import";

    public override string Summary => "Brings in a map that another tool computed, which then goes wherever FA goes.";

    public override string Advice =>
        "With file=, the map takes the scan's grid and mask, and only NaN marks a missing voxel. Without it, the input's 3D "
        + "image is the map, and its finite, non-zero voxels are the mask. A cohort of FA images needs only \"import name=fa\".";

    public override string Example => "import name=ndi file=noddi/sub-{subject}_ndi.nii.gz";

    protected override IReadOnlyList<Parameter> Parameters => [MapName, File, Units, Range];

    public override string MethodsText(StepCall call) =>
        $"The map {call.Get(MapName)} had been computed by another tool";

    public override IReadOnlyList<ValueKind> TakesOf(StepCall call) =>
        call.Has(File) ? [call.Available.MainImage] : [Kinds.Anatomy, Kinds.Mask];

    public override string? InputMapOf(StepCall call) => call.Has(File) ? null : call.Get(MapName);

    public override bool WaitsForTensors(StepCall call) => call.Has(File);

    public override void Check(StepCall call)
    {
        string name = call.Get(MapName);
        if (
            name.ToLowerInvariant() is "tensor" or "diffusivity"
            || (MeasureText.Named(name) is { } measure && TensorMaps.ChannelsOf(measure) > 1)
        )
            throw call.Refusal($"{name} is the name of tensors or of a vector map", "Choose another name=.");
        if (call.Available.Maps.Any(map => map.IsNamed(name)))
            throw call.Refusal($"an earlier step already makes a map named {name}", "Choose another name=.");
    }

    public override IReadOnlyList<Part> Parts(StepCall call)
    {
        string name = call.Get(MapName);
        MapInfo usual = MeasureText.Named(name) is { } measure
            ? MeasureText.InfoOf(measure, TensorModel.Tensor)
            : new(name, $"Imported map {name}");
        var kind = new MapKind(
            usual with
            {
                Units = call.Optional(Units),
                Range = call.Has(Range) ? call.Get(Range) : null,
            }
        )
        {
            MadeBy = Name,
        };
        ScanPart part = call.Has(File)
            ? new(
                plan => ImportedMap.Plan(plan, plan.Call.Get(File)),
                context => Give(context, kind, FromFile(context, kind))
            )
            : new(
                plan => new(plan.Bytes.Map),
                context => Give(context, kind, ImportedMap.FromInput(context, kind.Info))
            );
        return
        [
            part with
            {
                Takes = TakesOf(call),
                Gives = [kind],
                IsInNativeSpace = true,
                Facts = facts => facts with { Model = Imported.Label },
            },
        ];
    }

    private static MapImage FromFile(StepContext context, MapKind kind) =>
        ImportedMap.FromFile(
            context,
            context.TakeImage(context.Call.Available.MainImage),
            context.Call.Get(File),
            kind.Info
        );

    private static void Give(StepContext context, MapKind kind, MapImage map) =>
        context.Replace(kind, map with { BidsModel = Imported });
}
