using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Compares degibbs with mrdegibbs. Both try the same 41 shifts; where two are equally good, rounding may choose
/// differently.
/// </summary>
internal sealed class DegibbsAgainstMrtrix : Benchmark
{
    public override string Name => "degibbs";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        var race = new CorrectionRace(lab, "degibbs", "mrdegibbs");
        Figure[] figures = race.Run();
        double fraction = race.Distance(race.Ours, race.Theirs) / race.Distance(race.Raw, race.Theirs);
        Agreement.Require(fraction < 0.05, $"the results differ by {fraction:P0} of what MRtrix3 removes");
        return figures;
    }
}
