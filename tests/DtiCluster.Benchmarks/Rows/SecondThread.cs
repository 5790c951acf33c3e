using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>With --threads 1 the runtime still compiles and collects on the other core, unless the process is held to one.</summary>
internal sealed class SecondThread : Benchmark
{
    public override string Name => "threads";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        const string Work = "Two threads: 16 scans through `standard`";
        (string cohort, string output) = (lab.Cohort(WholeJobs.Copies), lab.NewFolder());
        string[] one = Lab.Job(cohort, output, [], threads: 1);
        double[] times = lab.InTurns(
            lab.Command(Lab.Job(cohort, output, [])), lab.Command(one), () => Programs.Run("taskset", ["-c", "0", lab.Program, .. one]));
        yield return Figure.Race(Work, times[0], "One thread, with both cores", times[1], 1.7);
        yield return Figure.Race(Work, times[0], "One thread, held to one core", times[2], 1.7);
    }
}
