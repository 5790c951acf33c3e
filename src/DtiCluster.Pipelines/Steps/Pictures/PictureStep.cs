using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Steps.Pictures;

internal sealed class PictureStep : ScanStep
{
    // With slice=, streamlines are drawn within this distance of the slice, in mm.
    private const double SlabReach = 5;

    // The memory for the picture, and with ellipsoids or tubes also for an oversampled layer, its depth buffer and
    // Skia's copy.
    private const long FlatBytes = 24 << 20;
    private const long ShadedBytes = 128 << 20;

    /// <summary>The standard values of of= for each kind. The first is the default.</summary>
    private static readonly Dictionary<PictureKind, string[]> Subjects = new()
    {
        [PictureKind.Map] = [.. MapSource.ScalarMeasures, "edges", "dm"],
        [PictureKind.Colour] = ["rgb", "rgb-l1", "embedding"],
        [PictureKind.Ellipsoids] = ["shape", "direction"],
        [PictureKind.Arrows] = [],
        [PictureKind.Tracts] = [],
    };

    private static readonly Parameter<PictureKind> Kind = Parameter.Choice<PictureKind>(
        "kind",
        "A scalar map, a colour map, shaded ellipsoids, headless arrows, or the last track step's streamlines."
    );

    private static readonly Parameter<string> Of = Parameter.MapName(
        "of",
        null,
        "For a map, any scalar map (by default fa). For colour, rgb (the default), rgb-l1 or embedding. "
            + "For ellipsoids, the colouring: shape (the default) or direction.",
        Subjects.Values.SelectMany(words => words)
    );

    private static readonly Parameter<Plane[]> Planes = Parameter.Several<Plane>(
        "plane",
        "axial",
        "The planes to draw, one picture each, in the radiological convention (the patient's right on the left)."
    );

    private static readonly Parameter<int> Slice = Parameter.Whole(
        "slice",
        null,
        0,
        100_000,
        "The slice index, from 0 in the file's order. Default: the slice through the mask's centre, with all streamlines."
    );

    private static readonly Parameter<Window> Region = new(
        "region",
        "left,top,right,bottom, each from 0 to 100",
        null,
        "The part to enlarge, in percent of the whole picture.",
        ParseRegion
    );

    private static readonly Parameter<DisplayRange> Range = Parameter.DisplayRange(
        "range",
        "The ends of a map's colour bar. By default the map's usual range, or else its percentiles."
    );

    private enum PictureKind
    {
        Map,
        Colour,
        Ellipsoids,
        Arrows,
        Tracts,
    }

    public override string Name => "picture";

    public override string Summary => "Draws a slice as a PNG, with orientation labels, a scale bar and a legend.";

    public override string Advice => "Use it for a figure. The report draws its own pictures without this step.";

    public override string Example => "picture kind=ellipsoids plane=coronal region=25,10,75,60";

    public override bool WritesFiles => true;

    protected override IReadOnlyList<Parameter> Parameters => [Kind, Of, Planes, Slice, Region, Range];

    public override string? MethodsText(StepCall call) => null;

    public override void Check(StepCall call)
    {
        if (call.Optional(Of) is { } of && KindFor(of) is var suitable && suitable != call.Get(Kind))
            throw call.Refusal(
                $"kind={Parameter.Word(call.Get(Kind))} cannot show of={of}",
                $"Use kind={Parameter.Word(suitable)}."
            );

        if (call.Has(Range) && call.Get(Kind) != PictureKind.Map)
            throw call.Refusal("range= sets a map's colour bar", "Leave it out, or use kind=map.");
    }

    public override IReadOnlyList<ValueKind> TakesOf(StepCall call) =>
        MapOf(call) is { } map ? [map.Kind]
        : call.Get(Kind) == PictureKind.Tracts ? [Kinds.Tensors, Kinds.Streamlines]
        : Takes;

    public override IEnumerable<string> Writes(StepCall call) => call.Get(Planes).Select(plane => NameOf(call, plane));

    public override Footprint Plan(StepPlan plan)
    {
        foreach (Plane plane in plan.Call.Get(Planes))
        {
            int slices = plan.Grid.Shape[ScreenAxes.Of(plan.Grid, plane).SliceAxis];
            if (plan.Call.Get(Slice, 0) >= slices)
            {
                throw new InputException(
                    plan.Setting.Scan.Image,
                    $"the picture step asks for {Parameter.Word(plane)} slice {plan.Call.Get(Slice)}, but there are only {slices}",
                    $"Choose one from 0 to {slices - 1}."
                );
            }
        }

        return new(0, plan.Call.Get(Kind) is PictureKind.Ellipsoids or PictureKind.Tracts ? ShadedBytes : FlatBytes);
    }

    public override void Run(StepContext context)
    {
        StepCall call = context.Call;
        Tiles tiles = context.Tiles;
        ImageValue field = context.TakeImage(TakesOf(call)[0]);
        Extent extent = tiles.ExtentOf(field.Mask);
        Vec3 voxel = call.Has(Slice) ? call.Get(Slice) * new Vec3(1, 1, 1) : extent.Centre;
        foreach (Plane plane in call.Get(Planes))
        {
            var cut = Cut.Through(field.Grid, plane, voxel, extent);
            Section section = tiles.SectionOf(
                cut with
                {
                    Window = cut.Window.Part(call.Get(Region, new(0, 0, 1, 1))),
                },
                field.Values,
                field.Mask
            );
            context
                .OutputFor(field)
                .WriteFile(NameOf(call, plane), stream =>
                    tiles.Compute(() => Figure.WritePicture(stream, ColumnOf(context, field, section)))
                );
        }
    }

    private static Column ColumnOf(StepContext context, ImageValue image, Section section)
    {
        StepCall call = context.Call;
        string? subject = SubjectOf(context.Call);

        return call.Get(Kind) switch
        {
            PictureKind.Ellipsoids => Columns.Ellipsoids(
                $"Tensors, coloured by {subject}",
                section,
                byDirection: subject == "direction"
            ),
            PictureKind.Arrows => Columns.Arrows("Principal direction", section),
            PictureKind.Tracts => Columns.Tracts(
                "Tracts",
                section,
                context.Take(Kinds.Streamlines),
                call.Has(Slice) ? SlabReach : double.PositiveInfinity
            ),
            _ => MapOf(call)!.Draw(image, [section], call.Has(Range) ? call.Get(Range) : null),
        };
    }

    /// <summary>
    /// The kind of picture that can show a subject. Any name that is not a standard one is a scalar map.
    /// </summary>
    private static PictureKind KindFor(string subject) =>
        Subjects.FirstOrDefault(kind => kind.Value.Contains(subject)).Key;

    private static string? SubjectOf(StepCall call) =>
        call.Optional(Of)
        ?? (
            call.Get(Kind) == PictureKind.Map && call.Available.MainImage is MapKind main
                ? main.Info.Name
                : Subjects[call.Get(Kind)].FirstOrDefault()
        );

    /// <summary>The map that is shown. Null for the kinds of picture that show the tensors themselves or their tracts.</summary>
    private static MapSource? MapOf(StepCall call) =>
        call.Get(Kind) is PictureKind.Map or PictureKind.Colour ? call.Map(SubjectOf(call)!) : null;

    private static string NameOf(StepCall call, Plane plane)
    {
        string slice = call.Has(Slice) ? $"_slice-{call.Get(Slice)}" : "";
        string subject = SubjectOf(call) is { } of ? $"_param-{of.Replace("-", "", StringComparison.Ordinal)}" : "";
        return OutputName.Other(
            $"plane-{Parameter.Word(plane)}{slice}{subject}_{Parameter.Word(call.Get(Kind))}.png",
            call.Desc
        );
    }

    private static Window ParseRegion(string text) =>
        Numbers(text, 0, 100) is [var left, var top, var right, var bottom] && right - left >= 1 && bottom - top >= 1
            ? new(left / 100, top / 100, right / 100, bottom / 100)
            : throw new FormatException();

    private static double[] Numbers(string text, double min, double max) =>
        [.. text.Split(',').Select(part => Parameter.ParseNumber(part, min, max))];
}
