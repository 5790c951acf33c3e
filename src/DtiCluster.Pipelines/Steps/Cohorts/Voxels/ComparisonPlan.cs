using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Steps.Cohorts.Regions;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using static DtiCluster.Pipelines.Steps.Cohorts.Voxels.CompareParameters;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>The test that a call asks of a cohort: what memory it needs, and how it is run.</summary>
internal sealed class ComparisonPlan
{
    // Memory is asked for so many threads.
    private const int UsualThreads = 16;

    // The mean FA, three masks, and an image as it is written.
    private const int Images = 5;

    // A thread reads a scan's tensors into one slice, maps them into a second, and averages them in a third.
    private const int SlicesPerThread = 3;

    private readonly CohortPlan plan;
    private readonly StepCall call;

    public ComparisonPlan(CohortPlan plan)
    {
        this.plan = plan;
        call = plan.Call;
        Model = ModelOf(call, plan.Scans);
        Values = new(plan, Model.Sample);
        Atlas = call.Has(Labels) ? Atlas.Of(plan) : null;
        Atlas?.Check(plan.Grid);
    }

    public StudyModel Model { get; }

    public CohortValues Values { get; }

    public Atlas? Atlas { get; }

    /// <summary>Two groups' tensors with nothing to allow for need only <see cref="Hotelling"/>'s sums.</summary>
    private bool IsTwoSampleTest =>
        MapOf(call) is null
        && Model is { Groups.Count: 2, Covariates.Count: 0, Sample.IsPaired: false }
        && call.Get(Method) == Inference.Voxel
        && !AllowsGaps(call);

    public Demand Demand()
    {
        Shape shape = plan.Grid.Shape;
        int subjects = Model.Sample.Subjects.Count;

        // A voxel that is tested lies in the masks of so many subjects.
        long inMasks = Model.Sample.Subjects.Sum(rows => (long)Values[rows[0][0]].Voxels);
        long voxels = Math.Min(inMasks / Coverage.Needed(call.Get(MinCoverage), subjects), shape.Voxels);

        (long divided, long eachWorker, long eachThread) = Test(null).Bytes(shape, voxels, AllowsGaps(call));
        long maskBits = (long)subjects * shape.SliceVoxels / 8;
        long reading = SlicesPerThread * new Bytes(shape with { Depth = 1 }).MaskedTensors + maskBits;
        long threads = (eachThread + reading) * Math.Min(shape.Depth, UsualThreads);
        long images = new Bytes(shape).Of(Images);
        long groups = IsTwoSampleTest ? sizeof(int) * (long)call.Get(PermutationCount) * (subjects / 2) : 0;
        long atlas = Atlas?.BytesOn(plan.Grid) ?? 0;
        return plan.Demand(shape.Depth, divided + threads + images, eachWorker + eachThread + groups + atlas);
    }

    public Comparison Run(CohortContext context, VoxelList voxels)
    {
        Tiles tiles = context.Tiles;
        VoxelTest test = IsTwoSampleTest
            ? RunTwoSampleTest(context, voxels)
            : Test(context.Progress).Run(tiles, tiles, Values.Chunks(Model.Sample.Subjects, MapOf(call), voxels));
        float[] tested = Array.ConvertAll(test.DegreesOfFreedom, freedom => freedom > 0 ? 1f : 0f);
        Field mask = tiles.Map(voxels.Shape, 1, (z, slice) => voxels.Scatter(tested, z, slice[0]));
        return new(Model, MapOf(call), (TensorField)Values[Model.Sample.Rows[0][0]].Describe(mask, mask), voxels, test);
    }

    private PermutationTest Test(Action<double>? progress)
    {
        var model = new VoxelModel(Model.Design, CohortValues.ComponentsOf(MapOf(call)));
        var permutations = new Permutations(Model.Design, call.Get(PermutationCount), call.Get(Seed));
        return new(model, permutations, call.Get(Method)) { Progress = progress };
    }

    /// <summary>
    /// The smaller group comes first. Another order would change the permutations, and users' p-values.
    /// </summary>
    private VoxelTest RunTwoSampleTest(CohortContext context, VoxelList voxels)
    {
        int[][] groups =
        [
            .. Model.Groups.Order(StringComparer.Ordinal).Select(Model.RowsOf).OrderBy(rows => rows.Length),
        ];
        VoxelChunks chunks = Values.Chunks(
            [.. groups.SelectMany(rows => rows).Select(row => Model.Sample.Subjects[row])],
            map: null,
            voxels
        );
        var test = new Hotelling(groups[0].Length, Model.Design.Rows, call.Get(PermutationCount), call.Get(Seed));
        return test.Run(context.Tiles, chunks, () => context.BlockDone(chunks.Count));
    }
}
