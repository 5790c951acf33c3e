using DtiCluster.Benchmarks.Harness;
using DtiCluster.Numerics.Statistics;
using DtiCluster.Numerics.Tests.Statistics;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// How many simulated studies with no effect have a finding. Each study's seed is its place in the table.
/// </summary>
internal sealed class FalseFindings : Benchmark
{
    private const int Studies = 1000;
    private const int Permutations = 200;
    private const double Level = 0.05;

    private static readonly Setting[] Settings =
    [
        new("scalar", 1, false, 0),
        new("scalar, covariates", 1, true, 0),
        new("tensor, covariates", 6, true, 0),
        new("scalar, covariates, gaps", 1, true, 0.1),
    ];

    public override string Name => "false-findings";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        List<double> rates = [];
        foreach (Setting setting in Settings)
        {
            foreach (DesignKind kind in Enum.GetValues<DesignKind>())
            {
                foreach (Inference inference in Enum.GetValues<Inference>())
                {
                    int row = rates.Count;
                    bool Finds(int study) =>
                        new SimulatedStudy(
                            kind,
                            setting.Components,
                            setting.Covariates,
                            setting.Gaps,
                            new(8, 8, 6),
                            new(study, row)
                        )
                            .Test(inference, Permutations, seed: row * Studies + study)
                            .P.Min() < Level;
                    rates.Add(100.0 * Enumerable.Range(0, Studies).Count(Finds) / Studies);
                    yield return Rate($"{kind}, {setting.Name}, {inference}", rates[^1], 2.8, 7.5);
                }
            }
        }

        yield return Rate("pooled", rates.Average(), 4.3, 5.7);
    }

    private static Figure Rate(string what, double percent, double least, double max) =>
        new(
            $"False findings: {what}",
            $"{percent:0.0#}%",
            Goal: $"{least} to {max}%{(percent < least || percent > max ? " (missed)" : "")}"
        );

    private sealed record Setting(string Name, int Components, bool Covariates, double Gaps);
}
