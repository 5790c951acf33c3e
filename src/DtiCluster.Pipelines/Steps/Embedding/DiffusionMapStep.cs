using System.Text.Json.Nodes;
using DtiCluster.Contracts;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Cohorts;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Running;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Embedding;

internal sealed class DiffusionMapStep : CohortStep
{
    public const string Word = "diffusion-map";

    /// <summary>The names of the results, as files and in <see cref="StepContext.Kept"/>.</summary>
    public const string Coordinates = "embedding";
    public const string Mean = "dm";

    private static readonly Parameter<int> LandmarkCount = Parameter.Whole(
        "landmarks",
        2048,
        16,
        65536,
        "How many weighted points stand for the voxels."
    );

    private static readonly Parameter<Bandwidth> Width = new(
        "bandwidth",
        "local, lafon or a number from 1E-06 to 1000000",
        "local",
        "The ε in the weights exp(−d²/ε): adapted to each point, the paper's rule (which fails on real brains), or a number.",
        ParseBandwidth
    )
    {
        Choices = ["local", "lafon"],
    };

    private static readonly Parameter<TensorMetric> Metric = Parameter.Choice<TensorMetric>(
        "metric",
        "Measure distances between the tensors, their logarithms, or their log eigenvalues, which ignores orientation."
    );

    private static readonly Parameter<double> Time = Parameter.Number(
        "time",
        1,
        0,
        1000,
        "Steps of the random walk. More favour the first coordinate."
    );

    private static readonly Parameter<Approach> Method = Parameter.Choice<Approach>(
        "method",
        "Solve on landmarks and extend to each voxel, or on the graph of all voxels, which takes minutes for a brain."
    );

    private static readonly Parameter<Extent> Scope = Parameter.Choice<Extent>(
        "scope",
        "A map for each scan, or one for the cohort, saved as a model, in which a value means the same tissue in every scan."
    );

    private static readonly Parameter<string> Model = Parameter.File(
        "model",
        "Apply the group_diffusionmap.json of an earlier run with scope=cohort, with its settings."
    );

    private enum Extent
    {
        Subject,
        Cohort,
    }

    private enum Approach
    {
        Landmarks,
        Exact,
    }

    public override string Name => Word;

    public override string Summary =>
        "Writes three coordinates in which similar tensors lie close together, and their mean.";

    public override string MethodsText => "The tensors were embedded in three dimensions by a diffusion map";

    public override string Example => "diffusion-map landmarks=512 metric=shape";

    public override IReadOnlyList<string> Citations => [Literature.DiffusionMap];

    protected override IReadOnlyList<Parameter> Parameters =>
        [Method, LandmarkCount, Width, Metric, Time, Scope, Model];

    public override CohortNeed Needs(StepCall call) =>
        call.Get(Scope) == Extent.Cohort && !call.Has(Model) ? CohortNeed.TensorsForModel : CohortNeed.None;

    public override void Check(StepCall call, IReadOnlyList<StepCall> earlier)
    {
        if (call.Get(Scope) == Extent.Cohort && call.Get(Method) == Approach.Exact)
        {
            throw call.Refusal(
                "a map for the cohort is made from landmarks, so it cannot be exact",
                "Leave out method=, and raise landmarks= instead."
            );
        }

        Parameter[] settings = [Method, LandmarkCount, Width, Metric, Time];
        if (call.Has(Model) && settings.FirstOrDefault(setting => !call.HasDefault(setting)) is { } given)
        {
            throw call.Refusal(
                $"the model has its own settings, so {given.Name}= would have no effect",
                "Leave it out, or make a new model with scope=cohort."
            );
        }
    }

    public override IEnumerable<string> Writes(StepCall call) =>
        [
            OutputName.Map(Coordinates, call.Desc),
            OutputName.Map(Mean, call.Desc),
            .. Needs(call) == CohortNeed.None ? Array.Empty<string>() : [ModelName(call)],
        ];

    public override Footprint Plan(StepPlan plan)
    {
        // The mask is not known yet. A brain fills less than half of its grid, and the exact method would take days on
        // more than this.
        const int MostExactPoints = 2_000_000;
        if (plan.Call.Optional(Model) is { } model)
            _ = SavedModel.Read(plan.Setting.Storage, plan.Setting.Expand(model));
        int landmarks = plan.Call.Get(LandmarkCount);
        long graph =
            plan.Call.Get(Method) == Approach.Exact ? Math.Min(plan.Grid.Shape.Voxels / 2, MostExactPoints) : landmarks;
        return new(
            plan.Channels(8 + 3 + 4),
            graph * DiffusionModes.BytesPerPoint + Landmarks.BytesToChoose(landmarks),
            plan.Channels(4)
        );
    }

    public override void Run(StepContext context)
    {
        Tiles tiles = context.Tiles;
        TensorField field = context.Tensors;
        (Field coordinates, DiffusionSpectrum spectrum) = context.Call switch
        {
            var call when call.Optional(Model) is { } path => ByModel(context, context.Setting.Expand(path)),
            var call when Needs(call) != CohortNeed.None => ByModel(
                context,
                Path.Combine(context.Setting.Request.Output, CohortPlan.Group, ModelName(call))
            ),
            var call => call.Get(Method) == Approach.Exact ? Exact(context) : ByLandmarks(context),
        };
        if (Needs(context.Call) == CohortNeed.None)
            SpectrumNotes.Judge(spectrum, context.Setting.Scan.Image, context.Findings);
        Field mean = tiles.Map(field.Shape, 1, (z, slice) =>
            Planes.Mix(coordinates[z], field.Mask[z], [1f / 3, 1f / 3, 1f / 3], slice)
        );
        context.Kept[Coordinates] = coordinates;
        context.Kept[Mean] = mean;

        JsonObject details = SpectrumNotes.Describe(spectrum);
        string[] names = [.. Writes(context.Call)];
        context.Output.Write(
            new(names[0], "The first three coordinates of the diffusion map.", DiffusionModes.Count)
            {
                Details = details,
            },
            coordinates
        );
        context.Output.Write(
            new(names[1], "The mean of the diffusion map's first three coordinates.") { Details = details },
            mean
        );
    }

    public override Demand PlanCohort(CohortPlan plan)
    {
        int landmarks = plan.Call.Get(LandmarkCount);
        long each = (long)landmarks * DiffusionModes.BytesPerPoint + 2 * Landmarks.BytesToChoose(landmarks);
        return plan.Demand(plan.Scans.Count, 0, each + 3 * TensorCache.BytesInFlight(plan.Grid.Shape));
    }

    public override void RunCohort(CohortRun run)
    {
        StepCall call = run.Call;
        TensorCache[] scans = run.Plan.Tensors(run.Plan.Scans);
        GraphPoint[] pool = CohortPoints.Pool(run, scans, call.Get(Metric), call.Get(LandmarkCount));
        LandmarkModel model = Fit(run.Tiles, call, pool);
        SpectrumNotes.Judge(model.Spectrum, $"step '{Name}'", run.Findings);
        ModeSigns.Apply(ModeSigns.Moments(pool, model.Place(pool, run.Tiles)), model.Values);
        run.Output.WriteFile(
            ModelName(call),
            SavedModel.Of(model, scans[0].Model, call.Get(Metric), call.Get(Time), scans.Length).Write
        );
    }

    private static string ModelName(StepCall call) =>
        OutputName.OfGroup(OutputName.Other("diffusionmap.json", call.Desc));

    private static LandmarkModel Fit(Tiles tiles, StepCall call, GraphPoint[] pool) =>
        LandmarkModel.Fit(
            tiles.Compute(() => Landmarks.Choose(pool, call.Get(LandmarkCount))),
            call.Get(Width),
            call.Get(Time),
            tiles
        );

    private static (Field, DiffusionSpectrum) ByModel(StepContext context, string path)
    {
        var saved = SavedModel.Read(context.Setting.Storage, path);
        return saved.Tensors == context.Tensors.Model
            ? (
                new VoxelPoints(context.Tiles, context.Tensors, saved.Metric).Place(saved.ToModel(), sign: false),
                saved.Spectrum
            )
            : throw new InputException(
                path,
                "of this model and this scan, one is of structure tensors and the other of diffusion",
                "Give a model of the scan's kind."
            );
    }

    private static (Field, DiffusionSpectrum) ByLandmarks(StepContext context)
    {
        var points = new VoxelPoints(context.Tiles, context.Tensors, context.Call.Get(Metric));
        LandmarkModel model = Fit(context.Tiles, context.Call, points.Pool(context.Call.Get(LandmarkCount)));
        return (points.Place(model, sign: true), model.Spectrum);
    }

    private static (Field, DiffusionSpectrum) Exact(StepContext context)
    {
        var points = new VoxelPoints(context.Tiles, context.Tensors, context.Call.Get(Metric));
        var map = DiffusionMap.Exact(
            points.All(),
            context.Call.Get(Width),
            context.Call.Get(Time),
            new CountedPasses(context.Tiles, context.Progress)
        );
        return (points.Spread(map.Coordinates), map.Spectrum);
    }

    private static Bandwidth ParseBandwidth(string text) =>
        text.ToLowerInvariant() switch
        {
            "local" => new(BandwidthRule.Local),
            "lafon" => new(BandwidthRule.Lafon),
            _ => new(BandwidthRule.Fixed, Parameter.ParseNumber(text, 1e-6, 1e6)),
        };
}
