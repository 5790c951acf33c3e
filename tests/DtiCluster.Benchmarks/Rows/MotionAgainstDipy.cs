using System.Globalization;
using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// The two do different work: DIPY registers each volume to b = 0 by mutual information, with a free affine map, and
/// replaces no slices. Both are timed by the processor's seconds on one thread, since DIPY takes minutes.
/// </summary>
internal sealed class MotionAgainstDipy : Benchmark
{
    private const int TimedVolumes = 3;
    private const double Goal = 300;

    public override string Name => "motion";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string output = lab.NewFolder();
        double ours = lab.Median(() =>
            Programs.ProcessorSeconds(lab.Program, Lab.Job(lab.Scan, output, ["motion"], threads: 1))
        );
        int volumes = File.ReadAllLines(Lab.Find(output, "*_timeseries.tsv")).Length - 1;
        string perVolume = Programs.Run(
            "env",
            [
                "OMP_NUM_THREADS=1",
                "OPENBLAS_NUM_THREADS=1",
                Programs.Python,
                Programs.Peer("dipy_motion.py"),
                lab.Scan,
                lab.Bval,
                lab.Bvec,
                $"{TimedVolumes}",
            ]
        );
        yield return Figure.Race(
            "`motion` and `fit` from a cold start, in processor time on one thread",
            ours,
            $"DIPY's `motion_correction` alone, scaled from {TimedVolumes} volumes to {volumes - 1}",
            (volumes - 1) * double.Parse(perVolume.Trim().Split('\n')[^1], CultureInfo.InvariantCulture),
            Goal
        );
    }
}
