using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// MRtrix3 has a patch around every voxel of the mask, and ours lie half a window apart all over the grid. So the
/// results only resemble each other.
/// </summary>
internal sealed class DenoiseAgainstMrtrix : Benchmark
{
    public override string Name => "denoise";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        var race = new CorrectionRace(lab, "denoise", "dwidenoise", "-mask", lab.Mask);
        Figure[] figures = race.Run();
        double share = race.Distance(race.Ours, race.Theirs) / race.Distance(race.Raw, race.Theirs);
        Agreement.Require(share < 0.6, $"the results differ by {share:P0} of what MRtrix3 removes");
        return figures;
    }
}
