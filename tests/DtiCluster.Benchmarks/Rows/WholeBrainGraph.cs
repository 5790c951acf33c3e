using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>Times the exact diffusion map of a whole brain. It takes minutes, so it runs once.</summary>
internal sealed class WholeBrainGraph : Benchmark
{
    public override string Name => "whole-brain-graph";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string output = lab.NewFolder();
        double seconds = Lab.Time(() =>
            Programs.Run(lab.Program, Lab.Job(lab.Scan, output, ["diffusion-map method=exact"]))
        );
        yield return new(
            "Exact diffusion map of the whole brain, with the fit, two threads, one run",
            Figure.Time(seconds)
        );
    }
}
