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
        string output = lab.NewFolder();
        IEnumerable<string[]> growing = Steps.Select(
            (_, last) => Lab.Job(cohort, lab.NewFolder(), Steps[..(last + 1)])
        );
        string[] reported = [.. Lab.Job(cohort, output, Steps).Where(word => word != "--no-report")];
        double[] totals =
        [
            0,
            .. lab.InTurns([.. growing.Append(reported).Select(lab.Command)]).Select(time => time / WholeJobs.Copies),
        ];

        string Added(int step) => $"{1000 * (totals[step + 1] - totals[step]):0} ms";
        foreach ((int step, string name) in Steps.Index())
            yield return new(
                $"`standard`, per scan of 16: {(step == 0 ? "start-up, reading and " : "")}`{name}`",
                Added(step)
            );
        yield return new(
            "`standard`, per scan of 16: the report",
            Added(Steps.Length),
            "All the steps",
            Figure.Time(totals[^2]),
            Goal: "A third"
        );
    }
}
