using System.Text.Json.Nodes;
using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Steps.Cohorts.Regions;
using DtiCluster.Pipelines.Steps.Cohorts.Voxels;
using DtiCluster.Pipelines.Steps.Embedding;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;

namespace DtiCluster.Pipelines.Steps.Cohorts;

internal sealed class CompareStep : Step
{
    private const string Tensor = "tensor";
    private const string Clusters = "clusters";
    private const string Costs = "coverage";

    // Memory is asked for so many threads.
    private const int UsualThreads = 16;

    private static readonly Parameter<string> By = ModelParameters.By with { Required = true };

    private static readonly Parameter<string> Of = Parameter.OneOf(
        "of",
        "What is tested: the whole log tensor, or one map. dm needs a diffusion-map step just before.",
        [Tensor, .. ScalarMap.All.Select(map => map.Word)]
    );

    private static readonly Parameter<Inference> Method = Parameter.Choice<Inference>(
        "inference",
        "The statistic whose maximum corrects p: each voxel's own, or its threshold-free cluster enhancement."
    );

    private static readonly Parameter<int> PermutationCount = Parameter.Whole(
        "permutations",
        1000,
        20,
        100_000,
        "How often the subjects are permuted. The smallest p is 1 over this plus 1."
    );

    private static readonly Parameter<int> Seed = Parameter.Whole(
        "seed",
        0,
        0,
        int.MaxValue,
        "The permutations depend only on this."
    );

    private static readonly Parameter<double> MinFa = Parameter.Number(
        "min-fa",
        0,
        0,
        1,
        "Test only where the cohort's mean FA reaches this."
    );

    private static readonly Parameter<double> MinCoverage = Parameter.Number(
        "min-coverage",
        1,
        0.5,
        1,
        "Test the voxels that at least this fraction of the subjects have, each in the subjects that have it."
    );

    private static readonly Parameter<string> Labels = Atlas.Labels with
    {
        Help = "An atlas whose regions name the clusters.",
    };

    public override string Name => "compare";

    public override string Summary =>
        "Tests a linear model in each voxel, for a map or the whole tensor, corrected for the number of voxels. The scans must be on one grid.";

    public override string MethodsText =>
        "A linear model was tested in each voxel, with the family-wise error controlled by permutation";

    public override string Example => "compare by=group of=fa inference=tfce permutations=5000";

    public override IReadOnlyList<string> Citations =>
        [Literature.LogEuclidean, Literature.PermutationTests, Literature.PermutedLinearModels, Literature.Tfce];

    public override bool WritesFiles => true;

    protected override IReadOnlyList<Parameter> Parameters =>
        [
            By,
            Of,
            ModelParameters.Baseline,
            ModelParameters.Covariates,
            ModelParameters.Paired,
            Method,
            PermutationCount,
            Seed,
            MinFa,
            MinCoverage,
            Labels,
            Atlas.Resample,
            RegionNames.Lut,
        ];

    public override IEnumerable<string> CitationsOf(StepCall call) =>
        Citations.Where(work =>
            work switch
            {
                Literature.LogEuclidean => MapOf(call) is null,
                Literature.Tfce => call.Get(Method) == Inference.Tfce,
                _ => true,
            }
        );

    public override void Check(StepCall call, IReadOnlyList<StepCall> earlier)
    {
        if (!call.Has(Labels) && (call.Has(RegionNames.Lut) || call.Has(Atlas.Resample)))
            throw call.Refusal(
                "lut= and resample= belong to an atlas, and labels= is missing",
                "Name the atlas with labels=."
            );
        if (call.Files.FirstOrDefault(file => file.Contains('{', StringComparison.Ordinal)) is { } own)
            throw call.Refusal(
                $"{own} is another file for each scan, and clusters belong to the cohort",
                "Name one atlas, in the scans' common space."
            );
    }

    public override IReadOnlyList<Part> Parts(StepCall call)
    {
        var test = new CohortPart(Plan, Run)
        {
            Takes = Takes,
            NeedsCommonGrid = true,
            Check = scans => ModelOf(call, scans),
            CacheKey = ScanColumns.CacheKey,
            OpenFiles = (storage, scans) => AtlasFiles(storage, call, scans),
        };
        if (MapOf(call) != ScalarMap.DiffusionMap)
            return [test];
        var keep = new ScanPart(plan => new(plan.Bytes.Map), KeepDiffusionMap)
        {
            Takes = [DiffusionMapStep.Mean.Kind],
            Gives = [CohortValues.DiffusionMap],
            Parameters = [Of],
        };
        return [keep, test with { Takes = [.. Takes, CohortValues.DiffusionMap] }];
    }

    public override IEnumerable<string> Writes(StepCall call) =>
        [
            .. ComparisonImages.Names(call, MapOf(call) is null),
            CohortOutput.TableName(Clusters, call),
            CohortOutput.TableName(Costs, call),
        ];

    /// <summary>Null for the log tensor.</summary>
    private static ScalarMap? MapOf(StepCall call) => ScalarMap.All.FirstOrDefault(map => map.Word == call.Get(Of));

    private static bool AllowsGaps(StepCall call) => call.Get(MinCoverage) < 1;

    private static StudyModel ModelOf(StepCall call, IReadOnlyList<Scan> scans) =>
        new(call, scans, CohortValues.ComponentsOf(MapOf(call)));

    private static IEnumerable<string> AtlasFiles(IStorage storage, StepCall call, IReadOnlyList<Scan> scans) =>
        call.Has(Labels)
            ? [.. Image.Open(storage, call.Get(Labels)).Files, .. new RegionNames(storage, call, scans).Files]
            : [];

    private static void KeepDiffusionMap(StepContext context)
    {
        Field map = context.Take(DiffusionMapStep.Mean.Kind);
        context.Give(
            CohortValues.DiffusionMap,
            context.Tiles.Map(map.Shape, 1, (z, slice) => map[z].All.CopyTo(slice.All))
        );
    }

    private static PermutationTest TestOf(StepCall call, StudyModel model, Action<double>? progress = null) =>
        new(
            new(model.Design, CohortValues.ComponentsOf(MapOf(call))),
            new(model.Design, call.Get(PermutationCount), call.Get(Seed)),
            call.Get(Method)
        )
        {
            Progress = progress,
        };

    private static Demand Plan(CohortPlan plan)
    {
        const int Images = 5;
        StepCall call = plan.Call;
        StudyModel model = ModelOf(call, plan.Scans);
        var values = new CohortValues(plan, model.Sample);
        Grid grid = plan.Grid;
        Atlas? atlas = call.Has(Labels) ? Atlas.Of(plan) : null;
        atlas?.Check(grid);

        // A voxel that is tested lies in the masks of so many subjects.
        int subjects = model.Sample.Subjects.Count;
        long voxels =
            model.Sample.Subjects.Sum(rows => (long)values[rows[0][0]].Voxels)
            / Coverage.Needed(call.Get(MinCoverage), subjects);
        voxels = Math.Min(voxels, grid.Shape.Voxels);

        (long divided, long eachWorker, long eachThread) = TestOf(call, model)
            .Bytes(grid.Shape, voxels, AllowsGaps(call));
        long masks = (long)subjects * grid.Shape.SliceVoxels / 8;
        long reading = 3 * new Bytes(grid.Shape with { Depth = 1 }).MaskedTensors + masks;
        long threads = (eachThread + reading) * Math.Min(grid.Shape.Depth, UsualThreads);
        long orders =
            sizeof(int) * (long)call.Get(PermutationCount) * (IsTwoSampleTest(call, model) ? subjects / 2 : 0);
        long images = new Bytes(grid.Shape).Of(Images);
        return plan.Demand(
            grid.Shape.Depth,
            divided + threads + images,
            eachWorker + eachThread + orders + (atlas?.BytesOn(grid) ?? 0)
        );
    }

    private static void Run(CohortContext context)
    {
        StepCall call = context.Call;
        StudyModel model = ModelOf(call, context.Plan.Scans);
        var demographics = new Demographics(model);
        model.Tell(context, demographics.Warnings);
        MapOf(call)?.WarnUnlessComparable(context);
        (Volume, RegionNames)? atlas = call.Has(Labels) ? ReadAtlas(context) : null;

        var values = new CohortValues(context.Plan, model.Sample);
        var coverage = new Coverage(
            context.Tiles,
            model.Sample,
            values,
            call.Get(MinCoverage),
            call.Get(MinFa),
            context.Reported
        );
        CheckCoverage(context, coverage);
        Comparison comparison = Compare(context, model, values, coverage.Tested);
        if (comparison.Test.LeastPossibleP >= Comparison.Level)
        {
            context.Findings.Warn(
                $"With these groups no corrected p can fall below {comparison.Test.LeastPossibleP:0.###}. Add subjects or permutations."
            );
        }

        var settings = new JsonObject
        {
            ["Of"] = call.Get(Of),
            ["Inference"] = Parameter.Word(call.Get(Method)),
            ["Permutations"] = call.Get(PermutationCount),
        };
        var clusters = new ClusterTable(comparison, atlas);
        ComparisonImages.Write(context, comparison, settings, AllowsGaps(call));
        context.WriteTable(Clusters, clusters.Header, clusters.Rows);
        context.WriteTable(Costs, Coverage.Header, coverage.Rows);
        context.Findings.Measure(CohortContext.Methods, Methods(call, comparison));
        if (context.Reported)
            new ComparisonReport(context, comparison, coverage, values).Write(clusters, demographics);
    }

    private static (Volume, RegionNames) ReadAtlas(CohortContext context)
    {
        Atlas atlas = Atlas.Of(context.Plan);
        var names = new RegionNames(context.Plan.Storage, context.Call, context.Plan.Scans);
        names.Warn(context, atlas);
        return (context.Tiles.Compute(() => atlas.Read(context.Plan.Grid)), names);
    }

    private static void CheckCoverage(CohortContext context, Coverage coverage)
    {
        if (coverage.Tested.Count == 0)
        {
            double leastFa = context.Call.Get(MinFa);
            throw context.Call.Refusal(
                $"no voxel {(leastFa > 0 ? $"with a mean FA of {leastFa} or more " : "")}lies in the mask of {(AllowsGaps(context.Call) ? "enough scans" : "every scan")}",
                coverage.Warning()
                    ?? "Check min-fa=, and each scan's registration and mask; the template step counts the scans per voxel."
            );
        }

        if (coverage.Warning() is { } warning)
            context.Findings.Warn(warning);
    }

    /// <summary>Two groups' tensors with nothing to allow for need only <see cref="Hotelling"/>'s sums.</summary>
    private static bool IsTwoSampleTest(StepCall call, StudyModel model) =>
        MapOf(call) is null
        && model is { Groups.Count: 2, Covariates.Count: 0, Sample.IsPaired: false }
        && call.Get(Method) == Inference.Voxel
        && !AllowsGaps(call);

    private static Comparison Compare(CohortContext context, StudyModel model, CohortValues values, VoxelList voxels)
    {
        StepCall call = context.Call;
        Tiles tiles = context.Tiles;
        VoxelTest test;
        if (IsTwoSampleTest(call, model))
        {
            int[][] groups =
            [
                .. model.Groups.Order(StringComparer.Ordinal).Select(model.RowsOf).OrderBy(rows => rows.Length),
            ];
            VoxelChunks chunks = values.Chunks(
                [.. groups.SelectMany(rows => rows).Select(row => model.Sample.Subjects[row])],
                null,
                voxels
            );
            test = new Hotelling(groups[0].Length, model.Design.Rows, call.Get(PermutationCount), call.Get(Seed)).Run(
                tiles,
                chunks,
                () => context.BlockDone(chunks.Count)
            );
        }
        else
            test = TestOf(call, model, context.Progress)
                .Run(tiles, tiles, values.Chunks(model.Sample.Subjects, MapOf(call), voxels));

        float[] tested = Array.ConvertAll(test.DegreesOfFreedom, freedom => freedom > 0 ? 1f : 0f);
        Field mask = tiles.Map(voxels.Shape, 1, (z, slice) => voxels.Scatter(tested, z, slice[0]));
        return new(model, MapOf(call), values[model.Sample.Rows[0][0]].Describe(mask, mask), voxels, test);
    }

    private static string Methods(StepCall call, Comparison comparison)
    {
        string where = AllowsGaps(call)
            ? $"at least {100 * call.Get(MinCoverage):0.#}% of the subjects had"
            : "every subject had";
        string fa = call.Get(MinFa) > 0 ? $" and whose mean FA reached {call.Get(MinFa)}" : "";
        string statistic =
            comparison.Map is null ? "Hotelling's T²"
            : comparison.IsSigned ? "t, two-sided"
            : "F";
        string maximum =
            call.Get(Method) == Inference.Tfce
                ? "threshold-free cluster enhancement (E = 0.5, H = 2, six neighbours)"
                : "statistic";
        string scheme = comparison.Model.Covariates.Count > 0 ? " by Freedman and Lane's method" : "";
        return $"{comparison.Title} was tested by a linear model ({statistic}) for {ModelText.Describe(comparison.Model)}, in each of the "
            + $"{comparison.TestedVoxels:N0} voxels that {where}{fa}. The family-wise error was controlled by the largest {maximum} in each of "
            + $"{call.Get(PermutationCount):N0} permutations{(comparison.Model.Sample.IsPaired ? " within subjects" : "")}{scheme}";
    }
}
