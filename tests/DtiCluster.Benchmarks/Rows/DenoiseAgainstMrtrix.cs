using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Compares denoise with dwidenoise. MRtrix3 centres a patch on every voxel of the mask, whereas ours are half a window
/// apart over the whole grid. The results are therefore only required to be as close as MRtrix3's own are for two
/// window sizes.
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
