using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

internal sealed class ColdStart : Benchmark
{
    public override string Name => "cold-start";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string ours = lab.NewFolder();
        string theirs = lab.NewFolder() + Path.DirectorySeparatorChar;
        double[] times = lab.Alternating(
            lab.Command([.. Lab.Job(lab.Scan, ours, WholeJobs.Steps("iwls")), "--mask", lab.Mask]),
            () => WholeJobs.Mrtrix(lab, theirs, threads: 2)
        );
        WholeJobs.Compare(lab, ours, theirs + "fa.nii.gz", theirs + "adc.nii.gz");
        yield return Figure.Race("One scan, from a cold start", times[0], "MRtrix3, two threads", times[1], 1.7);
    }
}
