using DtiCluster.Benchmarks.Harness;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>Measures the time that each step of a preset, and then the report, adds per scan of a cohort.</summary>
internal abstract class StepByStep(string preset, int copies) : Benchmark
{
    public override string Name => preset;

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        var pipeline = PipelineFile.Load(LocalStorage.Instance, preset);
        string[] steps = [.. pipeline.Texts];
        string cohort = lab.Cohort(copies);

        // The fit is implied, so even the shortest pipeline includes it, and naming it adds no time.
        string[][] growing =
        [
            ["fit"],
            .. steps.Select((_, last) => steps[..(last + 1)]),
        ];
        string[] reported = [.. Lab.Job(cohort, lab.NewFolder(), steps).Where(word => word != "--no-report")];
        double[] totals = lab.Alternating([
            .. growing.Select(some => Lab.Job(cohort, lab.NewFolder(), some)).Append(reported).Select(lab.Command),
        ]);

        Figure Row(string part, double seconds) =>
            new($"`{preset}`, per scan of {copies}: {part}", $"{1000 * seconds / copies:0} ms");
        yield return Row("start-up, reading and `fit`", totals[0]);
        foreach (
            (int index, string name) in pipeline
                .Calls.Select(call => call.Step.Name)
                .Index()
                .Where(step => step.Item != "fit")
        )
            yield return Row($"`{name}`", totals[index + 1] - totals[index]);
        yield return Row("the report", totals[^1] - totals[^2]);
        yield return Row("all", totals[^1]);
    }
}

internal sealed class StandardPipeline() : StepByStep("standard", WholeJobs.Copies);

internal sealed class StudyPipeline() : StepByStep("study", copies: 4);
