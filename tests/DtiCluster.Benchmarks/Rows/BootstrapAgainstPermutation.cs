using DtiCluster.Benchmarks.Harness;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tests.Statistics;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// The processor time of a bootstrap draw and of a permutation, on the same data in memory. Each subject is a cluster of
/// its own, which is the most that the bootstrap can cost.
/// </summary>
internal sealed class BootstrapAgainstPermutation : Benchmark
{
    private const int Draws = 1000;

    // A draw may take twice as long as a permutation.
    private const double Goal = 0.5;

    private static readonly Shape Shape = new(32, 32, 20);

    public override string Name => "bootstrap";

    public override IEnumerable<Figure> Measure(Lab lab) =>
        from subjects in new[] { 40, 400 }
        from inference in Enum.GetValues<Inference>()
        select Race(lab, subjects, inference);

    private static Figure Race(Lab lab, int subjects, Inference inference)
    {
        var random = new SeededRandom(subjects);
        int[] rows = [.. Enumerable.Range(0, subjects)];
        double[] group = [.. rows.Select(row => (double)(row % 2))];
        double[] age = [.. rows.Select(_ => random.Uniform())];
        float[][] maps = [.. rows.Select(_ => SimulatedStudy.SmoothNoise(Shape, ref random))];
        Features features = SimulatedStudy.FeaturesOf(maps, components: 1, SimulatedStudy.AllVoxels(Shape));
        double SecondsPerDraw(int[]? clusters) =>
            lab.Median(() =>
            {
                TimeSpan before = Environment.CpuUsage.TotalTime;
                new ResamplingTest([new([group], [age], [subjects], clusters)], Draws, 0, inference).Run(
                    LocalTiles.Instance,
                    new OnThisThread(),
                    features
                );
                return (Environment.CpuUsage.TotalTime - before).TotalSeconds / Draws;
            });

        return Figure.Race(
            $"A bootstrap draw, {subjects} subjects, {Shape.Voxels:N0} voxels, {inference}",
            SecondsPerDraw(rows),
            "A permutation",
            SecondsPerDraw(null),
            Goal
        );
    }
}
