using DtiCluster.Contracts;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Images;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Steps.Cohorts.Regions;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;
using DtiCluster.Pipelines.Steps.Cohorts.Voxels;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using DtiCluster.Storage;
using static DtiCluster.Pipelines.Steps.Cohorts.Voxels.CompareParameters;

namespace DtiCluster.Pipelines.Steps.Cohorts;

internal sealed class CompareStep : Step
{
    // Memory is requested for this many threads.
    private const int TypicalThreads = 16;

    // The background, three masks, and an image as it is written.
    private const int Images = 5;

    // A thread reads a scan's tensors into one slice, maps them into a second, and averages them in a third.
    private const int SlicesPerThread = 3;

    public override string Name => "compare";

    public override string Summary =>
        "Tests a linear model in each voxel, for maps or the whole tensor, corrected for the number of voxels. "
        + "The scans must be on one grid.";

    public override string Advice =>
        "Use it after register, to find where groups differ or a map follows a score. TFCE finds broad, weak "
        + "effects that single voxels miss, but then only the cluster is significant, and not each voxel of it.";

    public override string Example => "compare by=group of=fa inference=tfce permutations=5000";

    public override IReadOnlyList<Citation> Citations =>
        [Literature.LogEuclidean, .. TestReport.Citations, Literature.Tfce];

    public override bool WritesFiles => true;

    protected override IReadOnlyList<Parameter> Parameters =>
        [Of, .. TestParameters.All, Method, Mask, MinFa, MinCoverage, Labels, Atlas.Resample, RegionNames.Lut];

    public override string MethodsText(StepCall call) =>
        "A linear model was tested in each voxel, with the family-wise error controlled by resampling";

    public override IEnumerable<Citation> CitationsOf(StepCall call) =>
        [
            .. call.Get(Of).Contains(CohortTest.Tensor.Name) ? [Literature.LogEuclidean] : Array.Empty<Citation>(),
            .. TestReport.CitationsOf(new(call)),
            .. call.Get(Method) == Inference.Tfce ? [Literature.Tfce] : Array.Empty<Citation>(),
        ];

    public override void Check(StepCall call)
    {
        var request = new ModelRequest(call);
        if (request.Tests.Count == 0)
            throw call.Refusal("by= is missing", $"Write it like this: {Example}");
        if (MapsOf(call).Contains(CohortTest.Tensor) && (request.IsRobust || request.Site is not null))
            throw call.Refusal(
                "of=tensor cannot be combined with repeated=, variance=unequal or harmonise=",
                "Test scalar maps, as with of=fa,md."
            );
        if (call.Get(MinFa) > 0 && !HasFa(call))
            throw call.Refusal(
                "min-fa= needs tensors or a map named fa",
                "Import such a map, or give the voxels to test with mask=."
            );
        if (!call.Has(Labels) && (call.Has(RegionNames.Lut) || (call.Has(Atlas.Resample) && !call.Has(Mask))))
            throw call.Refusal(
                "lut= and resample= belong to an atlas, and labels= is missing",
                "Name the atlas with labels=."
            );
        if (call.Files.FirstOrDefault(file => file.Contains('{', StringComparison.Ordinal)) is { } own)
            throw call.Refusal(
                $"{own} is a different file for each scan, and the test is of the whole cohort",
                "Name one file, in the scans' common space."
            );
    }

    public override IReadOnlyList<Part> Parts(StepCall call) =>
        [
            CohortTest.Declare(
                new(Plan, Run)
                {
                    Takes = [.. MapsOf(call).Concat(PlottedMaps(call)).Select(map => map.Kind).Distinct()],
                    NeedsCommonGrid = true,
                    Cost = size => CostOf(call, size),
                    OpenFiles = (storage, scans) => OpenFiles(storage, call, scans),
                    FileWarnings = setting => RegionNames.Warnings(setting, call),
                },
                call,
                MapsOf(call),
                scans => TestOf(call, scans)
            ),
        ];

    public override IEnumerable<string> Writes(StepCall call) =>
        [
            .. Descs(call)
                .SelectMany(own =>
                    ComparisonImages
                        .Names(own.Map, own.Desc)
                        .Append(CohortOutput.FileName(ClusterTable.FileName, own.Desc))
                ),
            CohortOutput.FileName(Coverage.FileName, call.Desc),
            .. Harmonisation.Writes(call),
        ];

    /// <summary>Each scan is read once and enters every permutation. TFCE adds a fixed time to each permutation.</summary>
    private static double CostOf(StepCall call, WorkSize size)
    {
        const double ReadingSeconds = 0.3;
        const double ModelSeconds = 7e-5;
        const double TfceSeconds = 7e-3;
        double permutation = size.Scans * ModelSeconds + (call.Get(Method) == Inference.Tfce ? TfceSeconds : 0);
        return MapsOf(call).Length
            * size.Voxels
            * (size.Scans * ReadingSeconds + call.Get(TestParameters.Draws) * permutation);
    }

    private static IEnumerable<MapSource> PlottedMaps(StepCall call) =>
        MapsOf(call)
            .SelectMany(map => ComparisonReport.PlottedMaps(map.Name))
            .Select(call.Map)
            .Append(BackgroundOf(call));

    private static IEnumerable<string> OpenFiles(IStorage storage, StepCall call, IReadOnlyList<Scan> scans) =>
        [
            .. new[] { Labels, Mask }.Where(call.Has).SelectMany(image => Image.Open(storage, call.Get(image)).Files),
            .. new RegionNames(storage, call, scans).Files,
        ];

    private static Demand Plan(CohortPlan plan)
    {
        StepCall call = plan.Call;
        CohortTest test = TestOf(call, plan.Scans);
        var values = new VoxelValues(plan, test.Model.Sample);
        Atlas[] images = [.. new[] { Labels, Mask }.Select(file => Atlas.Of(plan, file)).OfType<Atlas>()];
        Array.ForEach(images, image => image.Check(values.Grid));

        // A tested voxel lies in the masks of at least this many subjects, which bounds the number of such voxels.
        Shape shape = values.Grid.Shape;
        int subjects = test.Model.Sample.Subjects.Count;
        long inMasks = values.CachesOf(MapsOf(call)[0]).Sum(scan => (long)scan.Voxels);
        long voxels = Math.Min(
            inMasks
                / (Coverage.Needed(call, subjects) + (AllowsGaps(call) ? 0 : test.Model.Sample.Scans.Count - subjects)),
            shape.Voxels
        );

        (long divided, long eachWorker, long eachThread) = test.Bytes(voxels, shape);
        long maskBits = (long)subjects * shape.SliceVoxels / 8;
        long reading = SlicesPerThread * new Bytes(shape with { Depth = 1 }).MaskedTensors + maskBits;
        long threads = (eachThread + reading) * Math.Min(shape.Depth, TypicalThreads);
        return plan.Demand(
            shape.Depth,
            divided + threads + new Bytes(shape).Of(Images),
            eachWorker + eachThread + images.Sum(image => image.BytesOn(values.Grid))
        );
    }

    private static void Run(CohortContext context)
    {
        StepCall call = context.Call;
        CohortTest test = TestOf(call, context.Plan.Scans);
        MapSource[] maps = MapsOf(call);
        var values = new VoxelValues(context.Plan, test.Model.Sample);
        (Volume Labels, RegionNames)? regions = Atlas.Of(context.Plan, Labels) is { } atlas
            ? ReadRegions(context, atlas, values.Grid)
            : null;
        Coverage coverage = FindCoverage(context, test.Model.Sample, values);
        TestOutcome[] outcomes = test.Run(
            context,
            [.. maps.Select(map => values.Gather(map, coverage.Tested))],
            [.. values.CachesOf(maps[0]).Select(scan => scan.Protocol)]
        );

        var figures = new ComparisonFigures(context, coverage.Background);
        List<ReportSection> sections = [];
        foreach ((TestOutcome outcome, (string map, string? desc)) in outcomes.Zip(Descs(call)))
        {
            float[] isTested = Array.ConvertAll(outcome.Statistics.DegreesOfFreedom, freedom => freedom > 0 ? 1f : 0f);
            using Field mask = context.Tiles.Map(values.Grid.Shape, 1, (z, slice) =>
                coverage.Tested.Scatter(isTested, z, slice[0])
            );
            ImageCache origin = values.CachesOf(maps[Array.IndexOf(call.Get(Of), map)])[0];
            var comparison = new Comparison(outcome, desc, origin.Describe(mask, mask));
            string? title = outcomes.Length > 1 ? $"{outcome.Map.Abbreviation}, {outcome.Hypothesis.Test}" : null;
            var clusters = new ClusterTable(comparison, title, regions);
            ComparisonImages.Write(context, comparison);
            context.WriteTable(ClusterTable.FileName, desc, clusters.Header, clusters.Rows);
            if (!context.Reported)
                continue;
            figures.Draw(comparison, title, regions?.Labels);
            sections.Add(
                new ComparisonReport(context, test, comparison, values).Section(clusters, coverage.CohortVoxels)
            );
        }

        context.WriteTable(Coverage.FileName, call.Desc, Coverage.Header, coverage.Rows);
        TestReport.WriteMethods(context, test, outcomes, Tested(call, outcomes));
        if (context.Reported)
            TestReport.Write(context, test, [.. sections, new(figures.Caption, null, null)]);
    }

    /// <summary>What was tested and where, as the subject of the methods' sentence.</summary>
    private static string Tested(StepCall call, TestOutcome[] outcomes)
    {
        string[] maps = [.. outcomes.Select(outcome => outcome.Map.Abbreviation).Distinct()];
        int voxels = outcomes.Max(outcome => outcome.Statistics.DegreesOfFreedom.Count(freedom => freedom > 0));
        return $"In each of the {voxels:N0} voxels{(call.Has(Mask) ? $" of {call.FileName(Mask)}" : "")} that "
            + (
                AllowsGaps(call)
                    ? $"at least {100 * call.Get(MinCoverage):0.#}% of the subjects had"
                    : "every subject had"
            )
            + (call.Get(MinFa) > 0 ? $" and whose mean FA reached {call.Get(MinFa)}" : "")
            + $", {(maps.Length > 1 ? "each of " : "")}{ModelText.Join(maps)}";
    }

    private static (Volume, RegionNames) ReadRegions(CohortContext context, Atlas atlas, Grid grid)
    {
        var names = new RegionNames(context.Plan.Storage, context.Call, context.Plan.Scans);
        names.Warn(context, atlas);
        return (context.Tiles.Compute(() => atlas.ReadLabels(grid)), names);
    }

    private static Coverage FindCoverage(CohortContext context, Sample sample, VoxelValues values)
    {
        StepCall call = context.Call;
        Volume? mask = Atlas.Of(context.Plan, Mask) is { } image
            ? context.Tiles.Compute(() => image.Read(values.Grid))
            : null;
        var coverage = new Coverage(context.Tiles, call, sample, values, mask);
        string? warning = coverage.Warning();
        if (coverage.Tested.Count == 0)
        {
            string voxel =
                "voxel"
                + (call.Has(Mask) ? $" of {call.FileName(Mask)}" : "")
                + (call.Get(MinFa) > 0 ? $" with a mean FA of {call.Get(MinFa)} or more" : "");
            throw call.Refusal(
                $"no {voxel} lies in the mask of {(AllowsGaps(call) ? "enough scans" : "every scan")}",
                warning ?? "Check mask= and min-fa=, and each scan's registration and mask."
            );
        }

        if (warning is not null)
            context.Findings.Warn(warning);
        return coverage;
    }
}
