using System.Text.Json.Nodes;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Streamlines;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Tracking;

internal sealed class TrackStep : ScanStep
{
    // For the memory estimate: a long streamline's length in mm, and the bytes per point, doubled because members
    // exchange copies.
    private const double LongLine = 100;
    private const double PointBytes = 24;

    private static readonly Parameter<int> Count = Parameter.Whole(
        "count",
        10_000,
        1,
        10_000_000,
        "The number of streamlines to keep."
    );

    private static readonly Parameter<double> Threshold = Parameter.Number(
        "threshold",
        null,
        0.001,
        1,
        $"The minimum FA along a streamline. Default: {TrackingRules.DiffusionThreshold} for diffusion, "
            + $"{TrackingRules.StructureThreshold} for structure tensors."
    );

    private static readonly Parameter<double> Angle = Parameter.Number(
        "angle",
        TrackingRules.DefaultAngle,
        0.1,
        90,
        "The maximum angle between successive steps, in degrees."
    );

    private static readonly Parameter<double> StepLength = Parameter.Number(
        "step",
        null,
        0.001,
        100,
        "The distance between points, in mm. Default: half the smallest voxel edge."
    );

    private static readonly Parameter<double> MinLength = Parameter.Number(
        "min-length",
        null,
        0,
        10_000,
        "The minimum length of a streamline, in mm. Default: five times the smallest voxel edge."
    );

    private static readonly Parameter<string> Seeds = Parameter.File(
        "seeds",
        "An image on the field's grid: streamlines start only in its non-zero voxels. Default: the whole mask."
    );

    private static readonly Parameter<int> Seed = Parameter.Whole(
        "seed",
        0,
        0,
        int.MaxValue,
        "The random seed of the starting points."
    );

    private static readonly Parameter<FileFormat> Format = Parameter.Choice<FileFormat>(
        "format",
        "The file format: MRtrix3's or TrackVis's."
    );

    private enum FileFormat
    {
        Tck,
        Trk,
    }

    public override string Name => "track";

    public override string Summary => "Traces deterministic streamlines along the principal eigenvector.";

    public override string Advice =>
        "Use it to look at the large bundles. One tensor cannot follow fibres through a crossing, and the "
        + "number of streamlines is not a measure of connectivity.";

    public override string Example => "track count=2000 min-length=20";

    public override IReadOnlyList<ValueKind> Gives => [Kinds.Streamlines];

    public override bool WritesFiles => true;

    public override IReadOnlyList<Citation> Citations => [Literature.Tractography];

    protected override IReadOnlyList<Parameter> Parameters =>
        [Count, Threshold, Angle, StepLength, MinLength, Seeds, Seed, Format];

    public override string MethodsText(StepCall call) =>
        $"Up to {call.Get(Count):N0} deterministic streamlines were traced along the principal eigenvector"
        + (call.Has(Seeds) ? $" from seeds in {call.FileName(Seeds)}" : "")
        + $", terminating at an angle of more than {call.Get(Angle)}° or where FA fell below "
        + (call.Has(Threshold) ? $"{call.Get(Threshold)}" : "0.2 (0.15 for structure tensors)")
        + (call.Has(StepLength) ? $", in steps of {call.Get(StepLength)} mm" : "")
        + (call.Has(MinLength) ? $", with a minimum length of {call.Get(MinLength)} mm" : "");

    public override IEnumerable<string> Writes(StepCall call) =>
        [OutputName.Other($"tractogram.{Parameter.Word(call.Get(Format))}", call.Desc)];

    public override Footprint Plan(StepPlan plan)
    {
        if (SeedImage(plan.Call, plan.Setting) is { } seeds)
        {
            AlignedImage.Check(seeds, plan.Grid, "seed image");
            plan.DependsOn(seeds.Files);
        }

        double points = plan.Call.Get(Count) * LongLine / Rules(plan.Call, plan.Grid, default).Step;
        long seedsAndWholeImage = plan.Call.Has(Seeds) ? 2 * plan.Bytes.Map : 0;
        long seedable = plan.Bytes.Map;
        return new(seedable + seedsAndWholeImage, (long)(PointBytes * points) + seedsAndWholeImage)
        {
            Gathered = plan.Bytes.MaskedTensors + seedable,
        };
    }

    public override void Run(StepContext context)
    {
        Tiles tiles = context.Tiles;
        TensorField field = context.Tensors;
        StepCall call = context.Call;
        TrackingRules rules = Rules(call, field.Grid, field.Model);
        var tractography = new Tractography(
            tiles.GatherAll(field.Values),
            tiles.GatherAll(field.Mask),
            field.Grid,
            rules
        )
        {
            SeedMask = SeedImage(call, context.Setting) is { } seeds
                ? ImageTiles.ReadMask(context.Tiles, context.Findings, seeds, field.Grid)
                : null,
            Runner = tiles,
            Progress = context.Progress,
        };
        Tractogram tractogram = tractography.Run(call.Get(Count), call.Get(Seed));
        context.Give(Kinds.Streamlines, tractogram);
        context.Findings.Measure("streamlines", tractogram.Lines.Count);
        if (tractogram.Lines.Count < call.Get(Count))
            context.Findings.Warn(Shortfall(call, rules, tractogram.Lines.Count, tractography.SeedsTried));

        string name = Writes(call).Single();
        context.Output.WriteFile(name, stream =>
        {
            if (call.Get(Format) == FileFormat.Tck)
                TckFormat.Write(stream, tractogram, rules.Step);
            else
                TrkFormat.Write(stream, tractogram, field.Grid);
        });
        context.Output.WriteSidecar(
            name,
            "Streamlines along the principal eigenvector.",
            "mm",
            Details(rules, tractogram)
        );
    }

    private static Image? SeedImage(StepCall call, ScanSetting setting) =>
        call.Optional(Seeds) is { } path ? Image.Open(setting.Storage, setting.Expand(path)) : null;

    private static TrackingRules Rules(StepCall call, Grid grid, TensorModel model)
    {
        var defaults = TrackingRules.For(grid);
        return new(call.Get(StepLength, defaults.Step), call.Get(MinLength, defaults.MinLength))
        {
            Threshold = call.Get(
                Threshold,
                model == TensorModel.Structure ? TrackingRules.StructureThreshold : defaults.Threshold
            ),
            Angle = call.Get(Angle),
        };
    }

    private static string Shortfall(StepCall call, TrackingRules rules, int kept, long tried) =>
        tried == 0
            ? $"No streamlines were found: no voxel of the mask{(call.Has(Seeds) ? " and the seed image" : "")} has an FA of "
                + $"{rules.Threshold} or more. Lower track's threshold."
            : $"{(kept == 0 ? "No streamlines" : $"Only {kept} of {call.Get(Count)} streamlines")} were found: {tried} seeds gave no others of "
                + $"{rules.MinLength:0.##} mm or longer. Lower track's threshold or min-length, or raise its angle.";

    private static JsonObject Details(TrackingRules rules, Tractogram tractogram) =>
        new()
        {
            ["Count"] = tractogram.Lines.Count,
            ["StepSize"] = rules.Step,
            ["MinimumLength"] = rules.MinLength,
            ["MaximumAngle"] = rules.Angle,
            ["AnisotropyThreshold"] = rules.Threshold,
        };
}
