using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

internal sealed class CohortAgainstDipy : Benchmark
{
    public override string Name => "cohort-dipy";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string ours = lab.NewFolder();
        string theirs = lab.NewFolder();

        // Run two processes with half the cohort each, so that Python starts only twice.
        void Half(int half) =>
            Programs.Run(
                Programs.Python,
                [
                    Programs.Peer("dipy_fit.py"),
                    lab.Scan,
                    lab.Bval,
                    lab.Bvec,
                    lab.Mask,
                    $"{theirs}/{half}",
                    $"{WholeJobs.Copies / 2}",
                ]
            );
        double[] times = lab.Alternating(
            lab.Command(Lab.Job(lab.Cohort(WholeJobs.Copies), ours, WholeJobs.Steps("wls"))),
            () => Parallel.Invoke(() => Half(0), () => Half(1))
        );
        WholeJobs.Compare(lab, ours, Path.Combine(theirs, "0fa.nii.gz"), Path.Combine(theirs, "0md.nii.gz"));
        yield return Figure.Race(
            "16 scans: `fit method=wls`, `save`, five maps",
            times[0],
            "DIPY, two at a time",
            times[1],
            12
        );
    }
}
