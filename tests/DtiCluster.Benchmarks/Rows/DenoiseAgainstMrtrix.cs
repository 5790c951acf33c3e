using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// MRtrix3 has a patch around every voxel of the mask, and ours lie half a window apart all over the grid. So the
/// results only resemble each other: no less than MRtrix3's own do with two sizes of window.
/// </summary>
internal sealed class DenoiseAgainstMrtrix : Benchmark
{
    public override string Name => "denoise";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        var race = new CorrectionRace(lab, "denoise", "dwidenoise", "-mask", lab.Mask);
        Figure[] figures = race.Run();
        string wider = Path.Combine(lab.NewFolder(), "wider.nii");
        Programs.Run("dwidenoise", "-quiet", "-extent", "7", "-mask", lab.Mask, lab.Scan, wider);
        double ratio =
            race.Distance(race.Ours, race.Theirs) / race.Distance(Agreement.Flat(Agreement.Read(wider)), race.Theirs);
        Agreement.Require(
            ratio < 1,
            $"ours lies {ratio:0.00} times as far from MRtrix3's as its own with a wider window"
        );
        return figures;
    }
}
