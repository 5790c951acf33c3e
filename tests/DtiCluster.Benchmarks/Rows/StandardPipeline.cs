using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>What each step of the standard pipeline, and then the report, adds to a scan's time in a cohort.</summary>
internal sealed class StandardPipeline : Benchmark
{
    private static readonly string[] Steps = ["fit", "save", "maps", "edges", "diffusion-map"];

    public override string Name => "standard";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string cohort = lab.Cohort(WholeJobs.Copies);
        double PerScan(IEnumerable<string> job) => lab.Seconds(lab.Program, job) / WholeJobs.Copies;

        double before = 0;
        for (int count = 1; count <= Steps.Length; count++)
        {
            double now = PerScan(Lab.Job(cohort, lab.NewFolder(), Steps[..count]));
            string step = count == 1 ? "start-up, reading and `fit`" : $"`{Steps[count - 1]}`";
            yield return new($"`standard`, per scan: {step}", Figure.Time(now - before));
            before = now;
        }

        double report = PerScan(Lab.Job(cohort, lab.NewFolder(), Steps).Where(word => word != "--no-report")) - before;
        yield return new("`standard`, per scan: the report", Figure.Time(report), "All the steps", Figure.Time(before), Goal: "A third");
    }
}
