using System.Text.Json.Nodes;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Embedding;

internal sealed class DiffusionMapStep : Step
{
    /// <summary>The names of the results, as files and in <see cref="StepContext.Kept"/>.</summary>
    public const string Coordinates = "embedding", Mean = "dm";

    public static readonly Parameter<int> LandmarkCount = Parameter.Whole("landmarks", 2048, 16, 65536, "How many weighted points stand for the voxels.");

    public static readonly Parameter<Bandwidth> Width = new(
        "bandwidth",
        "local, lafon or a number from 1E-06 to 1000000",
        "local",
        "The ε in the weights exp(−d²/ε): adapted to each point, the paper's rule (which fails on real brains), or a number.",
        ParseBandwidth) { Choices = ["local", "lafon"] };

    public static readonly Parameter<TensorMetric> Metric = Parameter.Choice<TensorMetric>(
        "metric", "Measure distances between the tensors, their logarithms, or their log eigenvalues, which ignores orientation.");

    public static readonly Parameter<double> Time = Parameter.Number("time", 1, 0, 1000, "Steps of the random walk. More favour the first coordinate.");

    private static readonly Parameter<Approach> Method = Parameter.Choice<Approach>(
        "method", "Solve on landmarks and extend to each voxel, or on the graph of all voxels, which takes minutes for a brain.");

    private enum Approach
    {
        Landmarks,
        Exact,
    }

    public override string Name => "diffusion-map";

    public override string Summary => "Writes three coordinates in which similar tensors lie close together, and their mean.";

    public override string Example => "diffusion-map landmarks=512 metric=shape";

    public override StepEffects Effects => StepEffects.Writes;

    public override IReadOnlyList<string> Citations => [Literature.DiffusionMap];

    protected override IReadOnlyList<Parameter> Parameters => [Method, LandmarkCount, Width, Metric, Time];

    /// <summary>Refuses a step that sets the diffusion map beside the current tensors, unless it was made from those.</summary>
    public static void CheckJustBefore(StepCall call, IReadOnlyList<StepCall> earlier)
    {
        if (!earlier.Any(other => other.Step is DiffusionMapStep))
            throw call.Refusal("it needs a diffusion map", "Put a diffusion-map step before it.");
        if (earlier.Append(call).Reverse().TakeWhile(other => other.Step is not DiffusionMapStep)
            .FirstOrDefault(other => other.Has(From) || other.Step.Effects.HasFlag(StepEffects.MakesTensors)) is { } change)
        {
            throw call.Refusal($"'{change}' changes the tensors after their diffusion map was made", "Put it right after the diffusion-map step.");
        }
    }

    public override IEnumerable<string> Writes(StepCall call) => [OutputName.Map(Coordinates, call.Desc), OutputName.Map(Mean, call.Desc)];

    public override Footprint Plan(StepPlan plan)
    {
        // The mask is not known yet. A brain fills less than half of its grid, and the exact method would take days on more than this.
        const int MostExactPoints = 2_000_000;
        int landmarks = plan.Call.Get(LandmarkCount);
        long graph = plan.Call.Get(Method) == Approach.Exact ? Math.Min(plan.Grid.Shape.Voxels / 2, MostExactPoints) : landmarks;
        return new(plan.Channels(8 + 3 + 4), graph * DiffusionModes.BytesPerPoint + Landmarks.BytesToChoose(landmarks), plan.Channels(4));
    }

    public override void Run(StepContext context)
    {
        (Tiles tiles, TensorField field) = (context.Tiles, context.Tensors);
        (Field coordinates, DiffusionSpectrum spectrum) = context.Call.Get(Method) == Approach.Exact ? Exact(context) : ByLandmarks(context);
        SpectrumNotes.Judge(spectrum, context.Setting.Scan.Image, context.Findings);
        Field mean = tiles.Map(field.Shape, 1, (z, slice) => Planes.Mix(coordinates[z], field.Mask[z], [1f / 3, 1f / 3, 1f / 3], slice));
        (context.Kept[Coordinates], context.Kept[Mean]) = (coordinates, mean);

        JsonObject details = SpectrumNotes.Describe(spectrum);
        string[] names = [.. Writes(context.Call)];
        context.Output.Write(new(names[0], "The first three coordinates of the diffusion map.", DiffusionModes.Count) { Details = details }, coordinates);
        context.Output.Write(new(names[1], "The mean of the diffusion map's first three coordinates.") { Details = details }, mean);
    }

    private static (Field, DiffusionSpectrum) ByLandmarks(StepContext context)
    {
        (Tiles tiles, StepCall call) = (context.Tiles, context.Call);
        var points = new VoxelPoints(tiles, context.Tensors, call.Get(Metric));
        GraphPoint[] pool = points.Pool(call.Get(LandmarkCount));
        GraphPoint[] landmarks = tiles.Compute(() => Landmarks.Choose(pool, call.Get(LandmarkCount)));
        var model = LandmarkModel.Fit(landmarks, call.Get(Width), call.Get(Time), tiles.Collect);
        return (points.Place(model, sign: true), model.Spectrum);
    }

    private static (Field, DiffusionSpectrum) Exact(StepContext context)
    {
        var points = new VoxelPoints(context.Tiles, context.Tensors, context.Call.Get(Metric));
        var map = DiffusionMap.Exact(points.All(), context.Call.Get(Width), context.Call.Get(Time), context.Tiles.Collect, context.Progress);
        return (points.Spread(map.Coordinates), map.Spectrum);
    }

    private static Bandwidth ParseBandwidth(string text) => text.ToLowerInvariant() switch
    {
        "local" => new(BandwidthRule.Local),
        "lafon" => new(BandwidthRule.Lafon),
        _ => new(BandwidthRule.Fixed, Parameter.ParseNumber(text, 1e-6, 1e6)),
    };
}
