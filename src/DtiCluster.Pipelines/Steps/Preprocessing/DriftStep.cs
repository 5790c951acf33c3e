using System.Numerics.Tensors;
using DtiCluster.Formats.Cohorts;
using DtiCluster.Numerics.Drift;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Masking;
using DtiCluster.Numerics.Motion;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Pipelines.Declaration;
using DtiCluster.Pipelines.Steps.Correcting;
using DtiCluster.Pipelines.Tiling;
using DtiCluster.Pipelines.Values;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Pipelines.Steps.Preprocessing;

internal sealed class DriftStep : IntensityCorrectionStep
{
    // The signal is summed over the brain and this many voxels around it, so that head motion does not change the sum.
    private const double Margin = 2;

    // The gathered b = 0 image, and the work on it.
    private const int MaskChannels = 2;

    public override string Name => "drift";

    public override string Summary =>
        "Corrects signal drift, by a polynomial that is fitted to the interleaved b = 0 volumes of each run.";

    public override string Advice =>
        "Use it on raw scans, after denoise and degibbs. It needs three b = 0 volumes that span half of a run, "
        + "and leaves other scans unchanged.";

    public override string Example => "drift";

    public override Corrections Corrects => Corrections.Drift;

    public override IReadOnlyList<Citation> Citations => [Literature.SignalDrift];

    protected override IReadOnlyList<Parameter> Parameters => [];

    public override string MethodsText(StepCall call) =>
        "Where b = 0 volumes were interleaved, signal drift was corrected by a polynomial fitted to their mean signal";

    protected override Footprint PlanCorrection(StepPlan plan) =>
        new(
            VolumeStore.BytesInMemory(plan.Grid.Shape, plan.Setting.Reader.Input.Volumes) + plan.Bytes.Map,
            plan.Bytes.Of(MaskChannels)
        );

    protected override void Correct(StepContext context, DiffusionVolumes volumes)
    {
        ReadingRules rules = context.Setting.Rules;
        int[] unweighted =
        [
            .. volumes
                .Gradients.Measurements.Where(m => m.B <= rules.Gradients.B0Threshold)
                .Select(m => m.Volume)
                .Except(rules.ExcludedVolumes),
        ];
        if (unweighted.Length < SignalDrift.MinVolumesToCorrect)
            return;

        (int Volume, double Signal)[] signals = [.. unweighted.Zip(Signals(context.Tiles, volumes, unweighted))];
        float[] gains = [.. Enumerable.Repeat(1f, volumes.Count)];
        List<double> changes = [];
        foreach (Run run in volumes.Runs)
        {
            (int Index, double Signal)[] points =
            [
                .. signals
                    .Where(point => run.Contains(point.Volume))
                    .Select(point => (point.Volume - run.First, point.Signal)),
            ];
            if (SignalDrift.Fit(points, run.Count) is not { Volumes: >= SignalDrift.MinVolumesToCorrect } drift)
                continue;

            // Joined runs were matched by their median signals, so each keeps its own.
            double level = volumes.Runs.Count == 1 ? 1 : points.Select(point => drift.GainAt(point.Index)).Median();
            changes.Add(drift.Change);
            for (int index = 0; index < run.Count; index++)
                gains[run.First + index] = (float)(level / drift.GainAt(index));
        }

        if (changes.Count == 0)
            return;

        context.Findings.Measure("drift_percent", 100 * changes.MaxBy(Math.Abs));
        Publish(
            context,
            volumes.MapPlanes(context.Tiles, (volume, _, plane) =>
                TensorPrimitives.Multiply(plane, gains[volume], plane)
            )
        );
    }

    private static double[] Signals(Tiles tiles, DiffusionVolumes volumes, int[] unweighted)
    {
        Shape shape = volumes.Shape;
        void ForEachPlane(int z, Action<int, Slice> use)
        {
            using var plane = new BorrowedSlice(shape.Width, shape.Height, 1);
            foreach ((int index, int volume) in unweighted.Index())
            {
                volumes.Samples.Read(volume, z, plane.Slice[0]);
                FiniteSamples.Keep(plane.Slice);
                use(index, plane.Slice);
            }
        }

        using Field sum = tiles.Map(shape, 1, (z, slice) =>
            ForEachPlane(z, (_, plane) => Planes.AddScaled(plane[0], 1, slice[0]))
        );
        using Field whole = tiles.GatherAll(sum);
        BitVolume region = tiles.Compute(() => BrainMask.Find(whole, volumes.Grid).Dilated(Margin, new(1, 1, 1)));
        return tiles.Sum(shape.Depth, z =>
        {
            using var mask = new BorrowedSlice(shape.Width, shape.Height, 1);
            region.CopyTo(z, mask.Slice);
            double[] signals = new double[unweighted.Length];
            ForEachPlane(z, (index, plane) => signals[index] = Planes.Dot(plane[0], mask.Slice[0]));
            return signals;
        });
    }
}
