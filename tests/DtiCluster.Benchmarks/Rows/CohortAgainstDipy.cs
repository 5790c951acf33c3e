using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

internal sealed class CohortAgainstDipy : Benchmark
{
    public override string Name => "cohort-dipy";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        (string ours, string theirs) = (lab.NewFolder(), lab.NewFolder());
        double ourTime = lab.Seconds(lab.Program, Lab.Job(lab.Cohort(WholeJobs.Copies), ours, WholeJobs.Steps("wls")));

        // Two processes with half the cohort each, so that Python starts only twice.
        void Half(int half) => Programs.Python("dipy_fit.py", lab.Scan, lab.Bval, lab.Bvec, lab.Mask, Path.Combine(theirs, $"{half}"), $"{WholeJobs.Copies / 2}");
        double theirTime = lab.Median(() => Lab.Time(() => Parallel.Invoke(() => Half(0), () => Half(1))));
        WholeJobs.Compare(lab, ours, Path.Combine(theirs, "0fa.nii.gz"), Path.Combine(theirs, "0md.nii.gz"));
        yield return Figure.Race("16 scans: `fit method=wls`, `save`, five maps", ourTime, "DIPY, two at a time", theirTime, 12);
    }
}
