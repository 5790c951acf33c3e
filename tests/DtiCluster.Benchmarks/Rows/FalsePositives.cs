using DtiCluster.Benchmarks.Harness;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tests.Statistics;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// The fraction of simulated studies with no effect in which any voxel is significant. Each study's seed follows from its
/// row of the table.
/// </summary>
internal sealed class FalsePositives : Benchmark
{
    private const int Studies = 1000;
    private const int Draws = 200;
    private const double Level = 0.05;

    private static readonly Shape Shape = new(8, 8, 6);

    private static readonly Setting[] Settings =
    [
        new("scalar", 1, false, 0),
        new("scalar, covariates", 1, true, 0),
        new("tensor, covariates", 6, true, 0),
        new("scalar, covariates, gaps", 1, true, 0.1),
    ];

    public override string Name => "false-positives";

    public override IEnumerable<Figure> Measure(Lab lab) => ComplicatedDesigns().Concat(BasicDesigns());

    private static IEnumerable<Figure> BasicDesigns()
    {
        List<double> rates = [];
        foreach (Setting setting in Settings)
        {
            foreach (DesignKind kind in Enum.GetValues<DesignKind>())
            {
                foreach (Inference inference in Enum.GetValues<Inference>())
                {
                    int row = rates.Count;
                    rates.Add(
                        Percent(study =>
                            new SimulatedStudy(
                                kind,
                                setting.Components,
                                setting.Covariates,
                                setting.Gaps,
                                Shape,
                                new(study, row)
                            ).Test(inference, Draws, seed: row * Studies + study)
                        )
                    );
                    yield return Rate($"{kind}, {setting.Name}, {inference}", rates[^1], 2.8, 7.5);
                }
            }
        }

        yield return Rate("the basic designs, pooled", rates.Average(), 4.3, 5.7);
    }

    private static IEnumerable<Figure> ComplicatedDesigns()
    {
        var rows =
            from isSkewed in new[] { false, true }
            from kind in Enum.GetValues<Complication>()
            from inference in Enum.GetValues<Inference>()
            select (isSkewed, kind, inference);
        foreach ((int row, (bool isSkewed, Complication kind, Inference inference)) in rows.Index())
        {
            double percent = Percent(study =>
                new ComplicatedStudy(kind, isSkewed, Shape, new(study, row)).Test(
                    inference,
                    Draws,
                    seed: (row + 1) * Studies + study
                )
            );
            yield return Rate($"{kind}, {(isSkewed ? "skewed" : "normal")} noise, {inference}", percent, 2.5, 6.5);
        }
    }

    private static double Percent(Func<int, FeatureStatistics> test) =>
        100.0 * Enumerable.Range(0, Studies).Count(study => test(study).P.Min() < Level) / Studies;

    private static Figure Rate(string what, double percent, double min, double max) =>
        new(
            $"False positives: {what}",
            $"{percent:0.0#}%",
            Goal: $"{min} to {max}%{(percent < min || percent > max ? " (missed)" : "")}"
        );

    private sealed record Setting(string Name, int Components, bool Covariates, double Gaps);
}
