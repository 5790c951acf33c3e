using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using DtiCluster.Contracts;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Embedding;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.QcPages;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Rendering.Colours;
using DtiCluster.Rendering.Figures;
using DtiCluster.Rendering.Sections;

namespace DtiCluster.Pipelines.Steps.Embedding;

internal sealed class DiffusionMapStep : Step
{
    /// <summary>
    /// The processor time of the exact method on a clinical scan. It grows with the square of the voxels.
    /// </summary>
    private const double ExactSeconds = 36;

    private const string Word = "diffusion-map";

    private const string OwnCoordinates =
        "Each scan's diffusion map has its own coordinates, so a value need not mean the same in two scans. "
        + "Use diffusion-map scope=cohort.";

    // The top fraction of values that the colour scale excludes. CSF would leave one colour for all tissue.
    private const double CsfFraction = 0.12;

    private static readonly MapKind Coordinates = new(
        new("embedding", "Coordinates of the diffusion map"),
        DiffusionModes.Count
    )
    {
        DerivedFrom = Kinds.Tensors,
        MadeBy = Word,
        Draw = (values, _) => Columns.Coordinates("Coordinates of the diffusion map", values),
    };

    private static readonly MapKind Mean = new(new("dm", "The diffusion map"))
    {
        DerivedFrom = Kinds.Tensors,
        MadeBy = Word,
        Draw = (values, range) =>
            MapColumns.Map(
                "Diffusion map",
                values,
                range,
                ColourBar.Covering(Palettes.Viridis, Section.Range(values, top: CsfFraction), "")
            ),
    };

    private static readonly ValueKind<SavedModel> CohortModel = new(
        "diffusion-model",
        new JsonCache<SavedModel>(ModelJson.Default.SavedModel)
    )
    {
        ChangeWarning =
            "The cohort's diffusion map is rebuilt, which changes the coordinates of an earlier run. "
            + "To add subjects and change nobody's values, give the saved map as model=.",
    };

    private static readonly Parameter<int> LandmarkCount = Parameter.Whole(
        "landmarks",
        2048,
        16,
        65536,
        "The number of weighted landmarks that represent the voxels."
    );

    private static readonly Parameter<Bandwidth> Width = new(
        "bandwidth",
        "local, lafon or a number from 1E-06 to 1000000",
        "local",
        "The ε in the weights exp(−d²/ε): adapted to each point, Lafon's rule as Aarabi and Saligheh Rad use it (which fails on real brains), or a number.",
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
        "The number of steps of the random walk. More steps favour the first coordinate."
    );

    private static readonly Parameter<Approach> Method = Parameter.Choice<Approach>(
        "method",
        "Solve on landmarks and extend to each voxel, or on the graph of all voxels, which takes minutes for a brain."
    );

    private static readonly Parameter<Extent> Scope = Parameter.Choice<Extent>(
        "scope",
        "Compute a map for each scan, or one map for the cohort, which is saved as a model and makes values comparable between scans."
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

    public override string Advice =>
        "This is an embedding, not a map of FA or MD. With metric=log-euclidean its coordinates separate white "
        + "matter, grey matter and CSF without labels; their mean mostly follows MD. Values can be compared "
        + "between scans only with scope=cohort. It takes about as long as the rest of the standard pipeline.";

    public override string Example => "diffusion-map landmarks=512 metric=shape";

    public override IReadOnlyList<Citation> Citations => [Literature.DiffusionMaps, Literature.EmbeddedTensors];

    protected override IReadOnlyList<Parameter> Parameters =>
        [Method, LandmarkCount, Width, Metric, Time, Scope, Model];

    public override string MethodsText(StepCall call) =>
        call.Has(Model)
            ? $"The tensors were embedded in three dimensions by the saved diffusion map {call.FileName(Model)}"
            : $"The tensors were embedded in three dimensions by one diffusion map for {(IsForCohort(call) ? "the whole cohort" : "each scan")}, "
                + $"on {(call.Get(Method) == Approach.Exact ? "all voxels" : $"{call.Get(LandmarkCount):N0} landmarks")}, with "
                + call.Get(Metric) switch
                {
                    TensorMetric.Euclidean => "Euclidean distances",
                    TensorMetric.LogEuclidean => "log-Euclidean distances",
                    _ => "distances between log eigenvalues",
                }
                + call.Get(Width) switch
                {
                    { Rule: BandwidthRule.Local } => ", a local bandwidth",
                    { Rule: BandwidthRule.Lafon } => ", Lafon's bandwidth",
                    var (_, epsilon) => $", a bandwidth of {epsilon}",
                }
                + $" and a diffusion time of {call.Get(Time)}";

    public override IReadOnlyList<ValueKind> Gives => [Coordinates, Mean];

    public override bool WritesFiles => true;

    public override IReadOnlyList<Part> Parts(StepCall call) =>
        IsForCohort(call)
            ?
            [
                new CohortPart(PlanModel, MakeModel) { Takes = Takes, Gives = [CohortModel] },
                new ScanPart(Plan, Run) { Takes = [.. Takes, CohortModel], Gives = Gives },
            ]
            :
            [
                new ScanPart(Plan, Run)
                {
                    Takes = Takes,
                    Gives = Gives,
                    IsExpensive = call.Get(Method) == Approach.Exact,
                    Cost = call.Get(Method) == Approach.Exact ? size => ExactSeconds * size.Voxels * size.Voxels : null,
                    Facts = facts => call.Has(Model) ? facts : facts with { ComparisonWarning = OwnCoordinates },
                },
            ];

    public override void Check(StepCall call)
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
            OutputName.Map(Coordinates.Info.Name, call.Desc),
            OutputName.Map(Mean.Info.Name, call.Desc),
            .. IsForCohort(call) ? [ModelName(call)] : Array.Empty<string>(),
        ];

    private static bool IsForCohort(StepCall call) => call.Get(Scope) == Extent.Cohort && !call.Has(Model);

    private static Footprint Plan(StepPlan plan)
    {
        // The mask is not known yet, so bound the number of points: a brain fills less than half of its grid, and the
        // exact method would take days above this limit.
        const int MaxExactPoints = 2_000_000;
        if (plan.Call.Optional(Model) is { } model)
            _ = SavedModel.Read(plan.Setting.Storage, plan.Setting.Expand(model));
        int landmarks = plan.Call.Get(LandmarkCount);
        long graph =
            plan.Call.Get(Method) == Approach.Exact ? Math.Min(plan.Grid.Shape.Voxels / 2, MaxExactPoints) : landmarks;
        long points = plan.Grid.Shape.Voxels * Unsafe.SizeOf<GraphPoint>();
        long placed = plan.Bytes.Of(DiffusionModes.Count);
        long coordinatesAndMean = plan.Bytes.Of(DiffusionModes.Count + 1);
        return new(
            points + placed + coordinatesAndMean,
            graph * DiffusionModes.BytesPerPoint + Landmarks.BytesToChoose(landmarks)
        );
    }

    private void Run(StepContext context)
    {
        Tiles tiles = context.Tiles;
        TensorField field = context.Tensors;
        (Field coordinates, DiffusionSpectrum spectrum) = context.Call switch
        {
            var call when call.Optional(Model) is { } path => ByModel(
                context,
                ReadModel(context, context.Setting.Expand(path))
            ),
            var call when IsForCohort(call) => ByModel(context, context.Take(CohortModel)),
            var call => call.Get(Method) == Approach.Exact ? Exact(context) : ByLandmarks(context),
        };
        if (!IsForCohort(context.Call))
            SpectrumNotes.Judge(spectrum, context.Setting.Scan.Image, context.Findings);
        Field mean = tiles.Map(field.Shape, 1, (z, slice) =>
            Planes.Mix(coordinates[z], field.Mask[z], [1f / 3, 1f / 3, 1f / 3], slice)
        );
        context.Replace(Coordinates, Coordinates.From(field, coordinates));
        context.Replace(Mean, Mean.From(field, mean));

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

    private static Demand PlanModel(CohortPlan plan)
    {
        int landmarks = plan.Call.Get(LandmarkCount);
        long graph = (long)landmarks * DiffusionModes.BytesPerPoint;
        long poolAndItsCopy = 2 * Landmarks.BytesToChoose(landmarks);
        long reading = 3 * ImageCache.BytesInFlight(plan.Grid.Shape);
        return plan.Demand(plan.Scans.Count, 0, graph + poolAndItsCopy + reading);
    }

    private void MakeModel(CohortContext context)
    {
        StepCall call = context.Call;
        ImageCache[] scans = context.Plan.Images(Kinds.Tensors, context.Plan.Scans);
        GraphPoint[] pool = CohortPoints.Pool(context, scans, call.Get(Metric), call.Get(LandmarkCount));
        LandmarkModel model = Fit(context.Tiles, call, pool);
        SpectrumNotes.Judge(model.Spectrum, $"step '{Name}'", context.Findings);
        ModeSigns.Apply(ModeSigns.Moments(pool, model.Place(pool, context.Tiles)), model.Values);
        var saved = SavedModel.Of(model, scans[0].Model, call.Get(Metric), call.Get(Time), scans.Length);
        context.WriteFile(ModelName(call), saved.Write);
        context.Give(CohortModel, saved);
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

    private static (Field, DiffusionSpectrum) ByModel(StepContext context, SavedModel saved) =>
        (
            new VoxelPoints(context.Tiles, context.Tensors, saved.Metric).Place(saved.ToModel(), sign: false),
            saved.Spectrum
        );

    private static SavedModel ReadModel(StepContext context, string path)
    {
        var saved = SavedModel.Read(context.Setting.Storage, path);
        return saved.Tensors == context.Tensors.Model
            ? saved
            : throw new InputException(
                path,
                "the model and the scan do not match: one has structure tensors and the other diffusion tensors",
                "Give a model built from the same kind of tensors as the scan."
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
