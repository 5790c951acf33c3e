using System.Text.Json.Nodes;
using DtiCluster.Contracts;
using DtiCluster.Formats.Text;
using DtiCluster.Formats.Writing;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Lanes;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Output;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;

namespace DtiCluster.Pipelines.Steps.Cohorts;

internal sealed class CompareStep : Step
{
    private const double Level = 0.05;

    // A thread holds every subject's tensors for as many rows of a slice as fit in this. Memory is asked for so many
    // threads.
    private const int BandBytes = 16 << 20;
    private const int UsualThreads = 16;

    private static readonly Parameter<string> By = new(
        "by",
        "the name of a column",
        null,
        "The column of participants.tsv or the manifest that gives the two groups.",
        text => text
    )
    {
        Required = true,
    };

    private static readonly Parameter<int> Permutations = Parameter.Whole(
        "permutations",
        1000,
        20,
        100_000,
        "How often the groups are permuted. The smallest p is 1 over this plus 1."
    );

    public override string Name => "compare";

    public override string Summary =>
        "Tests in each voxel whether two groups' tensors differ, corrected for the number of voxels. The scans must be on one grid.";

    public override string MethodsText =>
        "The two groups' log tensors were compared in each voxel by Hotelling's T², with the family-wise error controlled by permutation";

    public override string Example => "compare by=group permutations=5000";

    public override IReadOnlyList<string> Citations => [Literature.LogEuclidean, Literature.PermutationTests];

    protected override IReadOnlyList<Parameter> Parameters => [By, Permutations];

    public override bool WritesFiles => true;

    public override IReadOnlyList<Part> Parts(StepCall call) =>
        [
            new CohortPart(Plan, Run)
            {
                Takes = Takes,
                NeedsCommonGrid = true,
                Check = scans => _ = new StudyGroups(call, call.Get(By), scans),
                CacheKey = scans => scans.Select(scan => $"{scan.Source} in {scan.Attribute(call.Get(By))}"),
            },
        ];

    public override IEnumerable<string> Writes(StepCall call) =>
        new[]
        {
            OutputName.Map("t2", call.Desc),
            OutputName.Map("pfwe", call.Desc),
            OutputName.Other("mask.nii.gz", $"compared{call.Desc}"),
        }.Select(OutputName.OfGroup);

    private static Demand Plan(CohortPlan plan)
    {
        Shape shape = plan.Grid.Shape;
        int subjects = plan.Scans.Count;
        long permutations = plan.Call.Get(Permutations);
        long band = Field.BytesOf(shape with { Height = RowsPerBand(shape, subjects), Depth = subjects + 2 }, 6);
        long perThread = band + Simd.MostLanes * sizeof(float) * (permutations + 6 * subjects);
        long maskAndP = 2 * new Bytes(shape).Map;
        long compressed = new Bytes(shape).Map;
        long divided =
            new Bytes(shape).Of(Hotelling.Channels)
            + maskAndP
            + compressed
            + perThread * Math.Min(shape.Depth, UsualThreads);
        return plan.Demand(shape.Depth, divided, perThread + sizeof(int) * permutations * (subjects / 2 + shape.Depth));
    }

    private void Run(CohortContext context)
    {
        var groups = new StudyGroups(context.Call, context.Call.Get(By), context.Plan.Scans);
        context.LeaveOut(groups.Unassigned, $"they have no value in the column {Prose.Quote(context.Call.Get(By))}");
        var scans = new Queue<TensorCache>(context.Plan.Tensors([.. groups.Subjects.SelectMany(own => own)]));
        TensorCache[][] subjects = [.. groups.Subjects.Select(own => Array.ConvertAll(own, _ => scans.Dequeue()))];
        Tiles tiles = context.Tiles;
        Shape shape = subjects[0][0].Grid.Shape;

        var test = new Hotelling(groups.Sizes[0].Size, subjects.Length, context.Call.Get(Permutations));
        Field mask = tiles.Map(shape, 1, (_, slice) => slice[0].Fill(1));
        Field statistics = tiles.Map(shape, Hotelling.Channels, (_, _) => { });
        var nulls = new NullDistribution(tiles.Collect(shape.Depth, z =>
            {
                float[] maxima = TestSlice(test, subjects, z, mask[z], statistics[z]);
                context.BlockDone(shape.Depth);
                return maxima;
            }));
        Field p = tiles.Map(shape, 1, (z, slice) => nulls.CorrectedP(statistics[z][Hotelling.Explained], slice[0]));

        double[] counts = tiles.Sum(shape.Depth, z =>
            [Planes.Sum(mask[z][0]), p[z][0].ToArray().Count(value => value < Level)]
        );
        if (counts[0] == 0)
        {
            throw context.Call.Refusal(
                "no voxel lies in the mask of every scan",
                "Check each scan's registration and mask; the template step counts the scans per voxel."
            );
        }
        var details = new JsonObject
        {
            ["Column"] = context.Call.Get(By),
            ["Groups"] = new JsonObject(
                groups.Sizes.Select(group => KeyValuePair.Create<string, JsonNode?>(group.Name, group.Size))
            ),
            ["Permutations"] = context.Call.Get(Permutations),
            ["Voxels"] = counts[0],
            ["Level"] = Level,
            ["SignificantVoxels"] = counts[1],
            ["SmallestP"] = tiles.Reduce(shape.Depth, z => p[z][0].ToArray().Min(), Math.Min),
        };
        if (nulls.LeastPossibleP >= Level)
        {
            context.Findings.Warn(
                $"With these groups no corrected p can fall below {nulls.LeastPossibleP:0.###}. Add subjects or permutations."
            );
        }

        TensorField tested = subjects[0][0].Describe(statistics, mask);
        StepOutput output = context.OutputFor(tested);
        string[] names = [.. Writes(context.Call)];
        var t2 = new OutputImage(names[0], "Hotelling's two-sample T² of the log tensors.") { Details = details };
        output.Write([t2], (z, slice) => statistics[z][Hotelling.TSquared].CopyTo(slice[0]));
        output.Write(
            new(names[1], "p, corrected for the family-wise error by the largest statistic; 1 outside the mask.")
            {
                Details = details,
            },
            p
        );
        output.Write(new(names[2], "The voxels that every scan has.", NiftiLayout.Mask), mask);
        if (context.Reported)
        {
            string sides = string.Join(" and ", groups.Sizes.Select(group => $"{group.Name} ({group.Size} subjects)"));
            string finding =
                $"Between {sides}, {counts[1]:N0} of {counts[0]:N0} voxels differ at a corrected p below {Level}.";
            GroupSheets.Comparison(
                context,
                tested,
                finding,
                z => statistics[z].Part(Hotelling.TSquared, 1),
                p,
                Level,
                subjects[0][0]
            );
        }
    }

    private static int RowsPerBand(Shape shape, int subjects) =>
        (int)Math.Clamp(BandBytes / (6L * sizeof(float) * subjects * shape.Width), 1, shape.Height);

    /// <summary>Narrows the mask to the voxels that every scan has, and tests those.</summary>
    /// <returns>Each permutation's largest statistic.</returns>
    private static float[] TestSlice(Hotelling test, TensorCache[][] subjects, int z, Slice mask, Slice statistics)
    {
        float[] maxima = new float[test.Permutations];
        int rowsPerBand = RowsPerBand(subjects[0][0].Grid.Shape, subjects.Length);
        for (int row = 0; row < mask.Height; row += rowsPerBand)
        {
            int width = mask.Width;
            int rows = Math.Min(rowsPerBand, mask.Height - row);
            using BorrowedSlice all = new(width, rows, 6 * subjects.Length);
            using BorrowedSlice logs = new(width, rows, 6);
            using BorrowedSlice common = new(width, rows, 1);
            using BorrowedSlice has = new(width, rows, 1);
            using BorrowedSlice result = new(width, rows, Hotelling.Channels);
            common.Slice[0].Fill(1);
            for (int subject = 0; subject < subjects.Length && common.Slice[0].Contains(1); subject++)
            {
                foreach (TensorCache scan in subjects[subject])
                {
                    scan.ReadLogs(z, row, subjects[0][0].Unit, logs.Slice, has.Slice);
                    Planes.AddScaled(logs.Slice.All, 1f / subjects[subject].Length, all.Slice.Part(6 * subject, 6).All);
                    Masks.Clear(common.Slice, has.Slice);
                }
            }

            test.Apply(all.Slice, common.Slice, result.Slice, maxima);
            common.Slice[0].CopyTo(mask[0][(row * width)..]);
            for (int channel = 0; channel < Hotelling.Channels; channel++)
                result.Slice[channel].CopyTo(statistics[channel][(row * width)..]);
        }

        return maxima;
    }
}
