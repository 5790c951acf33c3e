using System.Collections;
using DtiCluster.Formats.Text;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Cohorts.Models;
using DtiCluster.Pipelines.Steps.Cohorts.Testing;
using DtiCluster.Pipelines.Tiling;
using static DtiCluster.Pipelines.Steps.Cohorts.Voxels.CompareParameters;

namespace DtiCluster.Pipelines.Steps.Cohorts.Voxels;

/// <summary>
/// Finds the voxels to test, and counts those that each subject's mask loses. The cohort's mask is where at least half
/// of the subjects have a voxel, within the user's mask and above the FA threshold. A voxel of it is lost if too few
/// subjects have it. A subject has a voxel if every tested map of each of its scans does.
/// </summary>
internal sealed class Coverage
{
    public const string FileName = "coverage.tsv";

    // A subject is named if it loses this fraction of the cohort's mask, and this many times what the median one does.
    private const double PoorFraction = 0.05;
    private const double PoorFactor = 2;

    // If no subject stands out, there is still a warning when all together lose this fraction.
    private const double MaxLost = 0.25;

    private readonly VoxelValues values;
    private readonly Volume? userMask;
    private readonly MapSource background;
    private readonly MapSource[] masked;
    private readonly (string Name, int[] Scans)[] subjects;
    private readonly int needed;
    private readonly double minFa;
    private readonly Loss[] losses;

    public Coverage(Tiles tiles, StepCall call, Sample sample, VoxelValues values, Volume? userMask)
    {
        this.values = values;
        this.userMask = userMask;
        background = BackgroundOf(call);
        masked =
        [
            .. MapsOf(call).Select(map => map.Kind == background.Kind ? background : map).DistinctBy(map => map.Kind),
        ];
        minFa = call.Get(MinFa);
        subjects =
        [
            .. sample
                .ScansOfRows.Zip(sample.SubjectOfRow)
                .GroupBy(row => row.Second, (_, rows) => rows.SelectMany(row => row.First).ToArray())
                .Select(scans => (Sample.NameOf([.. scans.Select(scan => sample.Scans[scan])]), scans)),
        ];
        needed = Needed(call, subjects.Length);

        Shape shape = values.Grid.Shape;
        Background = tiles.Map(shape, 1, (_, _) => { });
        int[][] tested = new int[shape.Depth][];
        int[] inCohort = new int[shape.Depth];
        Loss[][] parts = tiles.Collect(shape.Depth, z => Survey(z, out tested[z], out inCohort[z]));
        tiles.Complete(tested, everywhere: true);
        Tested = new(shape, tested);
        losses = [.. subjects.Select((_, subject) => parts.Select(part => part[subject]).Aggregate((a, b) => a + b))];
        CohortVoxels = tiles.Reduce(shape.Depth, z => inCohort[z], (a, b) => a + b);
    }

    public static string[] Header => ["source", "missing_voxels", "lost_voxels", "lost_alone"];

    public VoxelList Tested { get; }

    public int CohortVoxels { get; }

    /// <summary>The mean of the background map over the subjects that have the voxel, where at least half do.</summary>
    public Field Background { get; }

    /// <summary>A row for each subject, the one that loses most first.</summary>
    public IEnumerable<string[]> Rows =>
        Ranked.Select(
            string[] (subject) =>
                [subject.Name, $"{subject.Loss.Missing}", $"{subject.Loss.Lost}", $"{subject.Loss.LostAlone}"]
        );

    private IEnumerable<(string Name, Loss Loss)> Ranked =>
        subjects
            .Select(subject => subject.Name)
            .Zip(losses)
            .OrderByDescending(subject => subject.Second.Lost)
            .ThenByDescending(subject => subject.Second.Missing);

    /// <summary>The number of subjects that must have a voxel for it to be tested.</summary>
    public static int Needed(StepCall call, int subjects) =>
        (int)Math.Ceiling(Math.Round(call.Get(MinCoverage) * subjects, 6));

    /// <summary>Names the subjects that lose most voxels, if many are lost.</summary>
    public string? Warning()
    {
        int lost = CohortVoxels - Tested.Count;
        int median = losses.Select(loss => loss.Lost).Order().ElementAt(losses.Length / 2);
        int poor = losses.Count(loss => loss.Lost > Math.Max(PoorFraction * CohortVoxels, PoorFactor * median));
        if (poor == 0 && lost <= MaxLost * CohortVoxels)
            return null;
        string[] worst =
        [
            .. Ranked.Take(poor > 0 ? poor : 3).Select(subject => $"{subject.Name} lacks {subject.Loss.Lost:N0}"),
        ];
        return $"Of the {CohortVoxels:N0} voxels that most subjects have, {lost:N0} are not tested: {Prose.List(worst)}. "
            + "Their masks are poor or their fields of view short. "
            + "Fix the masks, or lower min-coverage= to test such voxels in the subjects that have them.";
    }

    private Loss[] Survey(int z, out int[] tested, out int inCohort)
    {
        Span<float> mean = Background[z][0];
        int[] counts = new int[mean.Length];
        BitArray[] masks = [.. subjects.Select(subject => Add(subject.Scans, z, counts))];
        List<int> enough = [];
        List<int> gaps = [];
        inCohort = 0;
        for (int voxel = 0; voxel < counts.Length; voxel++)
        {
            bool isCommon = 2 * counts[voxel] >= subjects.Length;
            mean[voxel] = isCommon ? mean[voxel] / counts[voxel] : 0;
            if (!isCommon || (minFa > 0 && mean[voxel] < minFa) || userMask?[z][0][voxel] is 0 or float.NaN)
                continue;
            inCohort++;
            if (counts[voxel] >= needed)
                enough.Add(voxel);
            if (counts[voxel] < subjects.Length)
                gaps.Add(voxel);
        }

        tested = [.. enough];
        Loss LossOf(int voxel) => new(1, counts[voxel] < needed ? 1 : 0, counts[voxel] == needed - 1 ? 1 : 0);
        return
        [
            .. masks.Select(mask =>
                gaps.Where(voxel => !mask[voxel]).Aggregate(default(Loss), (sum, voxel) => sum + LossOf(voxel))
            ),
        ];
    }

    /// <summary>Adds one subject to the counts and to the sum of the background map.</summary>
    /// <returns>The subject's mask.</returns>
    private BitArray Add(int[] scans, int z, int[] counts)
    {
        Slice sum = Background[z];
        using BorrowedSlice common = new(sum.Width, sum.Height, 1);
        using BorrowedSlice mean = new(sum.Width, sum.Height, 1);
        using BorrowedSlice mask = new(sum.Width, sum.Height, 1);
        common.Slice[0].Fill(1);
        foreach (MapSource map in masked.Union([background]))
        {
            using BorrowedSlice read = new(sum.Width, sum.Height, map == CohortTest.Tensor ? Bytes.TensorChannels : 1);
            foreach (int scan in scans)
            {
                map.Read(values.CachesOf(map)[scan], z, 0, read.Slice, mask.Slice);
                if (masked.Contains(map))
                    Masks.Clear(common.Slice, mask.Slice);
                if (map == background)
                    Planes.AddScaled(read.Slice.All, 1f / scans.Length, mean.Slice.All);
            }
        }

        Masks.Clear(mean.Slice, common.Slice);
        Planes.AddScaled(mean.Slice.All, 1, sum.All);
        var bits = new BitArray(counts.Length);
        foreach (int voxel in Masks.Indices(common.Slice))
        {
            bits[voxel] = true;
            counts[voxel]++;
        }

        return bits;
    }

    /// <param name="Missing">The voxels of the cohort's mask that a subject lacks.</param>
    /// <param name="Lost">The missing voxels that are not tested.</param>
    /// <param name="LostAlone">The lost voxels that would be tested if this subject had them.</param>
    private readonly record struct Loss(int Missing, int Lost, int LostAlone)
    {
        public static Loss operator +(Loss a, Loss b) =>
            new(a.Missing + b.Missing, a.Lost + b.Lost, a.LostAlone + b.LostAlone);
    }
}
