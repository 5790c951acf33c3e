using System.Collections;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tensors;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Tiling;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>
/// Which voxels are tested, and what each subject's mask costs. The cohort's mask is where half of the subjects or more
/// have a voxel, and their mean FA is high enough. A voxel of it is lost if too few have it.
/// </summary>
internal sealed class Coverage
{
    // A mask is named if it loses this fraction of the cohort's, and so many times what the median one does.
    private const double PoorFraction = 0.05;
    private const double PoorFactor = 2;

    // With no such mask, there is a warning if all together lose this fraction.
    private const double MostLost = 0.25;

    private readonly CohortValues values;
    private readonly Scan[][] subjects;
    private readonly int needed;
    private readonly double leastFa;
    private readonly Cost[] costs;

    /// <param name="leastFraction">Of the subjects, that must have a voxel.</param>
    /// <param name="withFa">Whether <see cref="MeanFa"/> is wanted for itself.</param>
    public Coverage(Tiles tiles, Sample sample, CohortValues values, double leastFraction, double leastFa, bool withFa)
    {
        this.values = values;
        this.leastFa = leastFa;
        subjects = [.. sample.Subjects.Select(rows => rows.SelectMany(row => row).ToArray())];
        needed = Needed(leastFraction, subjects.Length);
        Shape shape = values[subjects[0][0]].Grid.Shape;
        MeanFa = tiles.Map(shape, 1, (_, _) => { });
        CohortMask = tiles.Map(shape, 1, (_, _) => { });
        int[][] tested = new int[shape.Depth][];
        Cost[][] parts = tiles.Collect(shape.Depth, z => Survey(z, withFa || leastFa > 0, out tested[z]));
        tiles.Complete(tested, everywhere: true);
        Tested = new(shape, tested);
        costs = [.. subjects.Select((_, subject) => parts.Select(part => part[subject]).Aggregate((a, b) => a + b))];
        CohortVoxels = tiles.Reduce(shape.Depth, z => Masks.Indices(CohortMask[z]).Length, (a, b) => a + b);
    }

    public static string[] Header => ["source", "missing_voxels", "lost_voxels", "lost_alone"];

    public VoxelList Tested { get; }

    public Field CohortMask { get; }

    public int CohortVoxels { get; }

    /// <summary>Over the subjects that have the voxel, where half or more do.</summary>
    public Field MeanFa { get; }

    /// <summary>The costliest first.</summary>
    public IEnumerable<string[]> Rows =>
        Ranked.Select(
            string[] (subject) =>
                [subject.Name, $"{subject.Cost.Missing}", $"{subject.Cost.Lost}", $"{subject.Cost.LostAlone}"]
        );

    private IEnumerable<(string Name, Cost Cost)> Ranked =>
        subjects
            .Select(Sample.NameOf)
            .Zip(costs)
            .OrderByDescending(subject => subject.Second.Lost)
            .ThenByDescending(subject => subject.Second.Missing);

    public static int Needed(double leastFraction, int subjects) =>
        (int)Math.Ceiling(Math.Round(leastFraction * subjects, 6));

    /// <summary>Who costs how many voxels, if that is much.</summary>
    public string? Warning()
    {
        int lost = CohortVoxels - Tested.Count;
        int median = costs.Select(cost => cost.Lost).Order().ElementAt(costs.Length / 2);
        int poor = costs.Count(cost => cost.Lost > Math.Max(PoorFraction * CohortVoxels, PoorFactor * median));
        if (poor == 0 && lost <= MostLost * CohortVoxels)
            return null;
        string[] costliest =
        [
            .. Ranked.Take(poor > 0 ? poor : 3).Select(subject => $"{subject.Name} lacks {subject.Cost.Lost:N0}"),
        ];
        return $"Of the {CohortVoxels:N0} voxels that most subjects have, {lost:N0} are not tested: {Prose.List(costliest)}. "
            + "Their masks are poor or their fields of view short. "
            + "Mend the masks, or lower min-coverage= to test such voxels in the subjects that have them.";
    }

    private Cost[] Survey(int z, bool withFa, out int[] tested)
    {
        Span<float> fa = MeanFa[z][0];
        Span<float> inCohort = CohortMask[z][0];
        int[] counts = new int[fa.Length];
        BitArray[] masks = [.. subjects.Select(scans => Add(scans, z, withFa, counts))];
        List<int> enough = [];
        List<int> gaps = [];
        for (int voxel = 0; voxel < counts.Length; voxel++)
        {
            bool isCommon = 2 * counts[voxel] >= subjects.Length;
            fa[voxel] = isCommon ? fa[voxel] / counts[voxel] : 0;
            if (!isCommon || fa[voxel] < leastFa)
                continue;
            inCohort[voxel] = 1;
            if (counts[voxel] >= needed)
                enough.Add(voxel);
            if (counts[voxel] < subjects.Length)
                gaps.Add(voxel);
        }

        tested = [.. enough];
        Cost CostOf(int voxel) => new(1, counts[voxel] < needed ? 1 : 0, counts[voxel] == needed - 1 ? 1 : 0);
        return
        [
            .. masks.Select(mask =>
                gaps.Where(voxel => !mask[voxel]).Aggregate(default(Cost), (sum, voxel) => sum + CostOf(voxel))
            ),
        ];
    }

    /// <summary>Adds one subject to the counts and to the sum of FA.</summary>
    /// <returns>Its mask.</returns>
    private BitArray Add(Scan[] scans, int z, bool withFa, int[] counts)
    {
        Slice sum = MeanFa[z];
        using BorrowedSlice tensors = new(sum.Width, sum.Height, Bytes.TensorChannels);
        using BorrowedSlice has = new(sum.Width, sum.Height, 1);
        using BorrowedSlice common = new(sum.Width, sum.Height, 1);
        using BorrowedSlice fa = new(sum.Width, sum.Height, 1);
        using BorrowedSlice mean = new(sum.Width, sum.Height, 1);
        common.Slice[0].Fill(1);
        foreach (Scan scan in scans)
        {
            values[scan].Read(z, 0, tensors.Slice, has.Slice);
            Masks.Clear(common.Slice, has.Slice);
            if (withFa)
                new TensorMaps(Measure.Fa).Compute(tensors.Slice, has.Slice, fa.Slice);
            Planes.AddScaled(fa.Slice.All, 1f / scans.Length, mean.Slice.All);
        }

        Masks.Clear(mean.Slice, common.Slice);
        Planes.AddScaled(mean.Slice.All, 1, sum.All);
        var mask = new BitArray(counts.Length);
        foreach (int voxel in Masks.Indices(common.Slice))
        {
            mask[voxel] = true;
            counts[voxel]++;
        }

        return mask;
    }

    /// <param name="Missing">The voxels of the cohort's mask that a subject lacks.</param>
    /// <param name="Lost">Those of them that are not tested.</param>
    /// <param name="LostAlone">Those that would be, if it had them.</param>
    private readonly record struct Cost(int Missing, int Lost, int LostAlone)
    {
        public static Cost operator +(Cost a, Cost b) =>
            new(a.Missing + b.Missing, a.Lost + b.Lost, a.LostAlone + b.LostAlone);
    }
}
