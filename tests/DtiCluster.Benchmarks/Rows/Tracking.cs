using System.Numerics;
using DtiCluster.Benchmarks.Harness;
using DtiCluster.Formats.Images;
using DtiCluster.Formats.Streamlines;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Tracking;
using DtiCluster.Numerics.Volumes;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Times tractography. Neither side discards short streamlines or points, so the number of points equals the number of
/// steps taken.
/// </summary>
internal sealed class Tracking : Benchmark
{
    private const int Lines = 10_000;
    private const int StepsCompared = 10;

    public override string Name => "tracking";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        Grid grid = Image.Open(LocalStorage.Instance, lab.Mask).Grid;
        Volume mask = Agreement.Read(lab.Mask);
        Volume tensors = MrtrixTensors.Read(lab.Tensors);
        TrackingRules rules = TrackingRules.For(grid) with { MinLength = 0 };

        // When asked for one streamline, MRtrix3 only reads the scan, which gives the time to subtract.
        string folder = lab.NewFolder();
        string seeds = Path.Combine(folder, "seeds.nii");
        string tck = Path.Combine(folder, "theirs.tck");
        Programs.Run(
            "mrcalc",
            "-quiet",
            Lab.Find(lab.Run(lab.Scan, ["maps names=fa"]), "*param-fa_*.nii.gz"),
            $"{rules.Threshold}",
            "-ge",
            seeds,
            "-datatype",
            "uint8"
        );
        Action Mrtrix(int lines) =>
            () =>
                Programs.Run(
                    "tckgen",
                    "-quiet",
                    "-force",
                    "-nthreads",
                    "0",
                    "-algorithm",
                    "Tensor_Det",
                    "-rk4",
                    "-fslgrad",
                    lab.Bvec,
                    lab.Bval,
                    "-mask",
                    lab.Mask,
                    "-seed_image",
                    seeds,
                    "-select",
                    $"{lines}",
                    "-step",
                    $"{rules.Step}",
                    "-angle",
                    $"{rules.Angle}",
                    "-cutoff",
                    $"{rules.Threshold}",
                    "-minlength",
                    "0",
                    "-downsample",
                    "1",
                    lab.Scan,
                    tck
                );
        Mrtrix(Lines)();
        Tractogram theirs = TractogramFile.Read(LocalStorage.Instance, tck);

        var tracker = new Tracker(tensors, mask, grid, rules);
        Vector3[] middles = [.. theirs.Lines.Select(line => line.Span[line.Length / 2])];
        Vector3[] joined = [];
        double[] times = lab.Alternating(Mrtrix(1), () => joined = tracker.Follow(middles), Mrtrix(Lines));
        theirs = TractogramFile.Read(LocalStorage.Instance, tck);
        long ourPoints = new Tractogram([.. Tractogram.Split(joined)]).Points;

        double distance = MedianDistance(tracker, theirs);
        Agreement.Require(
            distance < rules.Step / 2,
            $"after {StepsCompared} steps from one point, the lines lie {distance:0.##} mm apart"
        );
        yield return Figure.Race(
            "Tracking, per step taken, one thread",
            times[1] / ourPoints,
            "MRtrix3's `tckgen -algorithm Tensor_Det -rk4`, which refits at each step",
            (times[2] - times[0]) / theirs.Points,
            5
        );
    }

    /// <summary>
    /// Seeds at the middle of each of their streamlines, and measures how close ours passes to their point some steps
    /// later.
    /// </summary>
    private static double MedianDistance(Tracker tracker, Tractogram theirs)
    {
        double Distance(Vector3[] line) =>
            tracker
                .Follow([line[line.Length / 2]])
                .SkipLast(1)
                .Select(point => Vector3.Distance(point, line[line.Length / 2 + StepsCompared]))
                .DefaultIfEmpty(float.MaxValue)
                .Min();
        double[] distances =
        [
            .. theirs
                .Lines.Where(line => line.Length > 4 * StepsCompared)
                .Take(500)
                .Select(line => Distance(line.ToArray()))
                .Order(),
        ];
        return distances[distances.Length / 2];
    }
}
