using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

internal sealed class ColdStart : Benchmark
{
    public override string Name => "cold-start";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        (string ours, string theirs) = (lab.NewFolder(), lab.NewFolder() + Path.DirectorySeparatorChar);
        double ourTime = lab.Seconds(lab.Program, [.. Lab.Job(lab.Scan, ours, WholeJobs.Steps("iwls")), "--mask", lab.Mask]);
        double theirTime = lab.Median(() => Lab.Time(() => WholeJobs.Mrtrix(lab, theirs, threads: 2)));
        WholeJobs.Compare(lab, ours, theirs + "fa.nii.gz", theirs + "adc.nii.gz");
        yield return Figure.Race("One scan, from a cold start", ourTime, "MRtrix3, two threads", theirTime, 2);
    }
}
