using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Reading;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Steps.Cohorts.Regions;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts;

internal sealed class RegionsStep : Step
{
    private const string Measures = "regions";
    private const string Tests = "region_tests";

    /// <summary>One scan's <see cref="RegionMeasures"/>.</summary>
    private static readonly ValueKind<string[][]> Rows = new(
        "regions",
        new JsonCache<string[][]>(CacheJson.Default.Rows)
    );

    private static readonly Parameter<string> Labels = Atlas.Labels with
    {
        Required = true,
        Help = "Whole numbers, 0 for no region. The path may hold {subject}, {session} or {source}.",
    };

    private static readonly Parameter<ScalarMap[]> Names = Parameter.Several(
        "names",
        "fa,md",
        "The maps to measure. dm needs a diffusion-map step just before.",
        [.. ScalarMap.All.Select(map => map.Word)],
        ScalarMap.All
    );

    public override string Name => "regions";

    public override string Summary =>
        "Writes a table of each map's mean and standard deviation in each labelled region of each scan, "
        + "and with by= tests the means.";

    public override string Advice =>
        "Use it when you know beforehand where to look: it needs fewer subjects than compare. It misses an "
        + "effect that fills only a small part of a region.";

    public override string Example => "regions labels=atlas.nii.gz names=fa,md,rd";

    public override IReadOnlyList<Citation> Citations => [Literature.FalseDiscoveryRate];

    public override bool WritesFiles => true;

    protected override IReadOnlyList<Parameter> Parameters =>
        [
            Labels,
            Names,
            Atlas.Resample,
            RegionNames.Lut,
            ModelParameters.By,
            ModelParameters.Baseline,
            ModelParameters.Covariates,
            ModelParameters.Paired,
        ];

    public override string MethodsText(StepCall call) =>
        $"The mean and the standard deviation were taken of {Measured(call)}";

    public override IEnumerable<Citation> CitationsOf(StepCall call) => call.Has(ModelParameters.By) ? Citations : [];

    public override void Check(StepCall call)
    {
        bool statesModel =
            call.Has(ModelParameters.Baseline)
            || call.Has(ModelParameters.Covariates)
            || call.Get(ModelParameters.Paired);
        if (statesModel && !call.Has(ModelParameters.By))
            throw call.Refusal(
                "baseline=, covariates= and paired= belong to a test, and by= is missing",
                "Name the column to test, as in by=group."
            );
    }

    public override IReadOnlyList<Part> Parts(StepCall call) =>
        [
            new ScanPart(PlanScan, MeasureScan)
            {
                Takes = NeedsDiffusionMap(call) ? [.. Takes, call.Map("dm").Kind] : Takes,
                Gives = [Rows],
                Parameters = [Labels, Names, Atlas.Resample],
            },
            new CohortPart(PlanCohort, WriteTables)
            {
                Takes = [Rows],
                Check = scans => ModelOf(call, scans),
                Measures = ModelParameters.MeasuresIn(call),
                CacheKey = ScanColumns.CacheKey,
                OpenFiles = (storage, scans) => new RegionNames(storage, call, scans).Files,
                Doubts = setting => RegionNames.Doubts(setting, call),
            },
        ];

    public override IEnumerable<string> Writes(StepCall call) =>
        (call.Has(ModelParameters.By) ? [Measures, Tests] : new[] { Measures }).Select(table =>
            CohortOutput.TableName(table, call)
        );

    private static string Measured(StepCall call) =>
        $"{ModelText.Join([.. call.Get(Names).Select(map => map.Word.ToUpperInvariant())])} in each region of the atlas {call.FileName(Labels)}";

    private static bool NeedsDiffusionMap(StepCall call) => call.Get(Names).Contains(ScalarMap.DiffusionMap);

    private static StudyModel? ModelOf(StepCall call, IReadOnlyList<Scan> scans) =>
        call.Has(ModelParameters.By) ? new(call, scans, components: 1) : null;

    private static Atlas AtlasOf(ScanSetting setting, StepCall call) =>
        new(setting.Storage, setting.Request, call, setting.Scan);

    private static Footprint PlanScan(StepPlan plan)
    {
        Atlas atlas = AtlasOf(plan.Setting, plan.Call);
        atlas.Check(plan.Grid);
        plan.DependsOn(atlas.Image.Files);
        return new(0, atlas.BytesOn(plan.Grid));
    }

    private static void MeasureScan(StepContext context)
    {
        TensorField field = context.Tensors;
        Atlas atlas = AtlasOf(context.Setting, context.Call);
        Volume labels = context.Tiles.Compute(() => atlas.Read(field.Grid));
        Field? diffusionMap = NeedsDiffusionMap(context.Call)
            ? context.TakeImage(context.Call.Map("dm").Kind).Values
            : null;
        string[][] rows = RegionMeasures.Take(context.Tiles, field, diffusionMap, labels, context.Call.Get(Names));
        if (rows.All(RegionMeasures.IsEmpty))
        {
            context.Findings.Warn(
                $"No region of {Path.GetFileName(atlas.Image.Path)} has a voxel inside the mask. Check that it belongs to this scan."
            );
        }

        context.Give(Rows, rows);
    }

    private static Demand PlanCohort(CohortPlan plan)
    {
        const int UsualRegions = 1000;
        Atlas atlas = Atlas.Of(plan);
        long means = sizeof(double) * (long)UsualRegions * plan.Call.Get(Names).Length * plan.Scans.Count;
        return plan.Demand(blocks: 1, 0, atlas.BytesOn(atlas.Image.Grid) + means);
    }

    private static void WriteTables(CohortContext context)
    {
        CohortPlan plan = context.Plan;
        ScalarMap[] maps = context.Call.Get(Names);
        var names = new RegionNames(plan.Storage, context.Call, plan.Scans);
        names.Warn(context, Atlas.Of(plan));
        string[][] MeasuresOf(Scan scan) => context.Read(Rows, scan);

        if (RegionCoverage.Warning(plan.Scans, MeasuresOf, names) is { } partial)
            context.Findings.Warn(partial);
        var table = new RegionTable(plan.Scans, maps, names);
        context.WriteTable(Measures, table.Header, table.Rows(MeasuresOf));
        if (ModelOf(context.Call, plan.Scans) is { } model)
            Test(context, model, RegionMeans.Gather(model.Sample.Rows, MeasuresOf, maps, names));
        else if (context.Reported)
            context.WriteFinding(
                "Each map was measured in each region of each scan.",
                RegionReport.OfMeans(RegionMeans.Gather([.. plan.Scans.Chunk(1)], MeasuresOf, maps, names), maps)
            );
    }

    private static void Test(CohortContext context, StudyModel model, RegionMeans[] means)
    {
        ScalarMap[] maps = context.Call.Get(Names);
        var demographics = new Demographics(model);
        model.Tell(context, demographics.Warnings.Concat(Protocols.Warnings(context.Plan, model)));
        foreach (ScalarMap map in maps)
            map.WarnUnlessComparable(context);

        RegionTest[] tests = RegionTest.All(model, means);
        if (
            tests.Where(test => test.Fit is null).Select(test => Prose.Quote(test.Means.Region)).Distinct().ToArray()
            is [_, ..] untested
        )
            context.Findings.Warn(
                $"These regions have no test, because too few scans have them or their values do not vary: "
                    + $"{Prose.List(untested)}."
            );
        context.WriteTable(Tests, RegionTest.Header(model), tests.Select(test => test.Row(model)));
        context.Findings.Measure(
            CohortContext.Methods,
            $"The mean of {Measured(context.Call)} was tested by a linear model for {ModelText.Describe(model)}. "
                + $"The false discovery rate was controlled over all {tests.Count(test => test.Fit is not null)} "
                + $"{(model.Tested.Length == 1 ? "two-sided t" : "F")} tests by Benjamini and Hochberg's method"
        );
        if (context.Reported)
            context.WriteFinding(
                RegionReport.Summarise(model, tests),
                RegionReport.OfTests(model, tests, demographics)
            );
    }
}
