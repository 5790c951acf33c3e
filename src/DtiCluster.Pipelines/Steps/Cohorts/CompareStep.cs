using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Steps.Cohorts.Regions;
using DtiCluster.Pipelines.Steps.Cohorts.Voxels;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Storage;
using static DtiCluster.Pipelines.Steps.Cohorts.Voxels.CompareParameters;

namespace DtiCluster.Pipelines.Steps.Cohorts;

internal sealed class CompareStep : Step
{
    private const string Clusters = "clusters";
    private const string Costs = "coverage";

    public override string Name => "compare";

    public override string Summary =>
        "Tests a linear model in each voxel, for a map or the whole tensor, corrected for the number of voxels. "
        + "The scans must be on one grid.";

    public override string Advice =>
        "Use it after register, to find where groups differ or a map follows a score. TFCE finds broad, weak "
        + "effects that single voxels miss, but then only the cluster is significant, and not each voxel of it.";

    public override string Example => "compare by=group of=fa inference=tfce permutations=5000";

    public override IReadOnlyList<Citation> Citations =>
        [
            Literature.LogEuclidean,
            Literature.PermutationTests,
            Literature.FreedmanLane,
            Literature.PermutedLinearModels,
            Literature.Tfce,
        ];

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

    public override string MethodsText(StepCall call) =>
        "A linear model was tested in each voxel, with the family-wise error controlled by permutation";

    public override IEnumerable<Citation> CitationsOf(StepCall call) =>
        Citations.Where(work =>
            (work != Literature.LogEuclidean || MapOf(call) is null)
            && (work != Literature.FreedmanLane || call.Has(ModelParameters.Covariates))
            && (work != Literature.Tfce || call.Get(Method) == Inference.Tfce)
        );

    public override void Check(StepCall call)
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
        var test = new CohortPart(plan => new ComparisonPlan(plan).Demand(), Run)
        {
            Takes = Takes,
            NeedsCommonGrid = true,
            Check = scans => ModelOf(call, scans),
            Measures = ModelParameters.MeasuresIn(call),
            CacheKey = ScanColumns.CacheKey,
            OpenFiles = (storage, scans) => AtlasFiles(storage, call, scans),
            Doubts = setting => RegionNames.Doubts(setting, call),
        };
        if (MapOf(call) != ScalarMap.DiffusionMap)
            return [test];
        var keep = new ScanPart(plan => new(plan.Bytes.Map), KeepDiffusionMap)
        {
            Takes = [call.Map("dm").Kind],
            Gives = [CohortValues.DiffusionMap],
            Parameters = [Of],
        };
        return [keep, test with { Takes = [.. Takes, CohortValues.DiffusionMap] }];
    }

    public override IEnumerable<string> Writes(StepCall call) =>
        [.. ComparisonImages.Names(call), CohortOutput.TableName(Clusters, call), CohortOutput.TableName(Costs, call)];

    private static IEnumerable<string> AtlasFiles(IStorage storage, StepCall call, IReadOnlyList<Scan> scans) =>
        call.Has(Labels)
            ? [.. Image.Open(storage, call.Get(Labels)).Files, .. new RegionNames(storage, call, scans).Files]
            : [];

    private static void KeepDiffusionMap(StepContext context)
    {
        Field map = context.TakeImage(context.Call.Map("dm").Kind).Values;
        context.Give(
            CohortValues.DiffusionMap,
            context.Tiles.Map(map.Shape, 1, (z, slice) => map[z].All.CopyTo(slice.All))
        );
    }

    private static void Run(CohortContext context)
    {
        StepCall call = context.Call;
        var plan = new ComparisonPlan(context.Plan);
        var demographics = new Demographics(plan.Model);
        plan.Model.Tell(context, demographics.Warnings.Concat(Protocols.Warnings(context.Plan, plan.Model)));
        MapOf(call)?.WarnUnlessComparable(context);
        (Volume Labels, RegionNames)? regions = plan.Atlas is { } atlas ? ReadRegions(context, atlas) : null;

        Coverage coverage = FindCoverage(context, plan);
        Comparison comparison = plan.Run(context, coverage.Tested);
        if (comparison.Test.LeastPossibleP is >= Comparison.Level and var least)
            context.Findings.Warn(
                $"With these groups no corrected p can fall below {least:0.###}. Add subjects or permutations."
            );

        var clusters = new ClusterTable(comparison, regions);
        ComparisonImages.Write(context, comparison);
        context.WriteTable(Clusters, clusters.Header, clusters.Rows);
        context.WriteTable(Costs, Coverage.Header, coverage.Rows);
        context.Findings.Measure(CohortContext.Methods, ComparisonText.Methods(call, comparison));
        if (context.Reported)
            new ComparisonReport(context, comparison, coverage, plan.Values).Write(
                clusters,
                demographics,
                regions?.Labels
            );
    }

    private static (Volume, RegionNames) ReadRegions(CohortContext context, Atlas atlas)
    {
        var names = new RegionNames(context.Plan.Storage, context.Call, context.Plan.Scans);
        names.Warn(context, atlas);
        return (context.Tiles.Compute(() => atlas.Read(context.Plan.Grid)), names);
    }

    private static Coverage FindCoverage(CohortContext context, ComparisonPlan plan)
    {
        StepCall call = context.Call;
        double leastFa = call.Get(MinFa);
        var coverage = new Coverage(
            context.Tiles,
            plan.Model.Sample,
            plan.Values,
            call.Get(MinCoverage),
            leastFa,
            withFa: context.Reported
        );
        string? warning = coverage.Warning();
        if (coverage.Tested.Count == 0)
        {
            string voxel = leastFa > 0 ? $"voxel with a mean FA of {leastFa} or more" : "voxel";
            throw call.Refusal(
                $"no {voxel} lies in the mask of {(AllowsGaps(call) ? "enough scans" : "every scan")}",
                warning ?? "Check min-fa=, and each scan's registration and mask."
            );
        }

        if (warning is not null)
            context.Findings.Warn(warning);
        return coverage;
    }
}
