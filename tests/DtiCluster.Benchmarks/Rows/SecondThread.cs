using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

internal sealed class SecondThread : Benchmark
{
    public override string Name => "threads";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string cohort = lab.Cohort(WholeJobs.Copies);
        string output = lab.NewFolder();
        Action On(int threads) => lab.Command(Lab.Job(cohort, output, [], threads));
        yield return lab.Race("Two threads: 16 scans through `standard`", On(2), "One thread", On(1), 1.7);
    }
}
