using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>The processor time that each of the two geometric corrections adds to a distorted phantom with 2 mm voxels.</summary>
internal sealed class DistortionAgainstMotion : Benchmark
{
    private const double Goal = 1;

    public override string Name => "distortion";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string phantom = lab.NewFolder();
        Programs.Run(
            lab.Program,
            ["phantom", "brain", phantom, "--motion", "2", "--eddy", "0.005", "--distortion", "80"]
        );
        double Seconds(params string[] steps) =>
            lab.Median(() =>
                Programs.ProcessorSeconds(lab.Program, Lab.Job(phantom, lab.NewFolder(), steps, threads: 1))
            );

        double withMotion = Seconds("motion");
        yield return Figure.Race(
            "The processor time that `distortion` adds to `motion` and `fit`",
            Seconds("distortion", "motion") - withMotion,
            "What `motion` adds to `fit`",
            withMotion - Seconds("fit"),
            Goal
        );
    }
}
