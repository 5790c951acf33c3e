using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Steps.Cohorts.Regions;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts;

internal sealed class RegionsStep : Step
{
    // Memory is requested for this many regions, since the atlas is not read while the work is planned.
    private const int TypicalRegions = 1000;

    private static readonly Parameter<string> Labels = Atlas.Labels with
    {
        Required = true,
        Help = "Whole numbers, 0 for no region. The path may hold {subject}, {session} or {source}.",
    };

    private static readonly Parameter<string[]> Names = Parameter.MapNames(
        "names",
        "fa,md",
        "The maps to measure.",
        MapSource.ScalarMeasures
    );

    public override string Name => "regions";

    public override string Summary =>
        "Writes a table of each map's mean and standard deviation in each labelled region of each scan, "
        + "and with by= or formula= tests the means.";

    public override string Advice =>
        "Use it when you know beforehand where to look: it needs fewer subjects than compare. It misses an "
        + "effect that fills only a small part of a region.";

    public override string Example => "regions labels=atlas.nii.gz names=fa,md,rd";

    public override IReadOnlyList<Citation> Citations => [Literature.FalseDiscoveryRate, .. TestReport.Citations];

    public override bool WritesFiles => true;

    protected override IReadOnlyList<Parameter> Parameters =>
        [Labels, Names, Atlas.Resample, RegionNames.Lut, RegionNames.Unnamed, .. TestParameters.All];

    public override string MethodsText(StepCall call) =>
        $"The mean and the standard deviation were taken of {Measured(call)}";

    public override IEnumerable<Citation> CitationsOf(StepCall call) =>
        new ModelRequest(call) is { Tests.Count: > 0 } request
            ? [Literature.FalseDiscoveryRate, .. TestReport.CitationsOf(request)]
            : TestReport.CitationsOf(new(call));

    public override IReadOnlyList<Part> Parts(StepCall call) =>
        [
            new ScanPart(PlanScan, MeasureScan)
            {
                Takes = [.. MapsOf(call).Select(map => map.Kind).Distinct()],
                Gives = [RegionMeasures.Kind],
                Parameters = [Labels, Names, Atlas.Resample],
            },
            CohortTest.Declare(
                new(PlanCohort, WriteTables)
                {
                    Takes = [RegionMeasures.Kind],
                    OpenFiles = (storage, scans) => new RegionNames(storage, call, scans).Files,
                    FileWarnings = setting => RegionNames.Warnings(setting, call),
                },
                call,
                MapsOf(call),
                scans => TestOf(call, scans)
            ),
        ];

    public override IEnumerable<string> Writes(StepCall call)
    {
        var request = new ModelRequest(call);
        return
        [
            CohortOutput.FileName(RegionTable.FileName, call.Desc),
            .. request.Tests.Select(
                (_, test) => CohortOutput.FileName(RegionTests.FileName, TestParameters.DescOf(request, test))
            ),
            .. Harmonisation.Writes(call),
        ];
    }

    private static MapSource[] MapsOf(StepCall call) => [.. call.Get(Names).Select(call.ScalarMap)];

    private static string Measured(StepCall call) =>
        $"{ModelText.Join([.. call.Get(Names).Select(name => name.ToUpperInvariant())])} in each region of the atlas {call.FileName(Labels)}";

    private static CohortTest? TestOf(StepCall call, IReadOnlyList<Scan> scans) =>
        new ModelRequest(call).Terms.Count > 0 ? new(call, scans, MapsOf(call)) : null;

    private static Footprint PlanScan(StepPlan plan)
    {
        var atlas = new Atlas(plan.Setting.Storage, plan.Call, Labels, plan.Setting.Scan);
        atlas.Check(plan.Grid);
        plan.DependsOn(atlas.Image.Files);
        return new(0, atlas.BytesOn(plan.Grid));
    }

    private static void MeasureScan(StepContext context)
    {
        MapSource[] maps = MapsOf(context.Call);
        Grid grid = context.TakeImage(maps[0].Kind).Grid;
        var atlas = new Atlas(context.Setting.Storage, context.Call, Labels, context.Setting.Scan);
        Volume labels = context.Tiles.Compute(() => atlas.ReadLabels(grid));
        var measures = RegionMeasures.Take(context, maps, labels);
        if (measures.Regions.All(region => region.Voxels == 0))
            context.Findings.Warn(
                $"No region of {Path.GetFileName(atlas.Image.Path)} has a voxel inside the mask. Check that it belongs to this scan."
            );
        context.Give(RegionMeasures.Kind, measures);
    }

    private static Demand PlanCohort(CohortPlan plan)
    {
        // The means are held as measured, harmonised and averaged into rows, and twice as floats for the test.
        const int Copies = 4;
        Atlas atlas = Atlas.Of(plan, Labels)!;
        long means = Copies * sizeof(double) * (long)TypicalRegions * plan.Call.Get(Names).Length * plan.Scans.Count;
        return plan.Demand(blocks: 1, 0, atlas.BytesOn(atlas.Image.Grid) + means);
    }

    private static void WriteTables(CohortContext context)
    {
        CohortPlan plan = context.Plan;
        MapSource[] maps = MapsOf(context.Call);
        var names = new RegionNames(plan.Storage, context.Call, plan.Scans);
        names.Warn(context, Atlas.Of(plan, Labels)!);
        var values = new RegionValues(context, maps, names);
        values.WarnOfPartialRegions();

        (CohortTest? test, TestOutcome[] outcomes) = TryTest(context, values);
        RegionTable.Write(context, maps, values, names, test);
        RegionTests[] tests =
        [
            .. outcomes.GroupBy(
                outcome => outcome.Hypothesis,
                (_, own) => new RegionTests(test!.Model, [.. own], names)
            ),
        ];
        if (tests.Length > 0)
            WriteTests(context, test!, outcomes, tests);
        else if (test?.Harmonisation is { } harmonisation)
            context.Findings.Measure(
                CohortContext.Methods,
                $"{context.Call.Step.MethodsText(context.Call)}. {harmonisation.Methods}"
            );
        if (context.Reported)
            TestReport.Write(
                context,
                test,
                tests.Length > 0
                    ? tests.Select(own => RegionReport.OfTests(test!, own))
                    : [RegionReport.OfMeans(values.Gather(plan.Scans).Maps, names)]
            );
    }

    /// <summary>The model was checked before the work, but scans may have failed since. That must not cost the table.</summary>
    private static (CohortTest?, TestOutcome[]) TryTest(CohortContext context, RegionValues values)
    {
        try
        {
            if (TestOf(context.Call, context.Plan.Scans) is not { } test)
                return (null, []);
            (MapFeatures[] maps, ScanProtocol?[] protocols) = values.Gather(test.Model.Sample.Scans);
            return maps[0].Ids.Length > 0
                ? (test, test.Run(context, maps, protocols))
                : throw context.Call.Refusal("no scan has any region", "Check labels= and unnamed=.");
        }
        catch (InputException fault)
        {
            context.Findings.Warn($"The regions were measured, but the model could not be fitted: {fault.Message}");
            return (null, []);
        }
    }

    private static void WriteTests(CohortContext context, CohortTest test, TestOutcome[] outcomes, RegionTests[] tests)
    {
        foreach ((int index, RegionTests own) in tests.Index())
            context.WriteTable(
                RegionTests.FileName,
                TestParameters.DescOf(test.Model.Request, index),
                own.Header,
                own.Rows
            );

        RegionResult[] results = [.. tests.SelectMany(own => own.Results)];
        if (
            results
                .Where(result => result.Fit is null)
                .Select(result => Prose.Quote(result.Region))
                .Distinct()
                .ToArray()
            is [_, ..] untested
        )
            context.Findings.Warn(
                $"These regions have no test, because too few scans have them or their values do not vary: {Prose.List(untested)}."
            );
        string family =
            outcomes.Length > 1 && context.Call.Get(TestParameters.Correct) == CorrectionFamily.Each
                ? "over the regions of each map and test"
                : $"over all {results.Count(result => result.Fit is not null)} tests";
        TestReport.WriteMethods(
            context,
            test,
            outcomes,
            $"The mean of {Measured(context.Call)}",
            $"The false discovery rate was controlled {family} by Benjamini and Hochberg's method"
        );
    }
}
