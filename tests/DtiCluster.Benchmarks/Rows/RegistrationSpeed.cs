using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Times the registration of copies of another head to the scan. Ours starts from raw volumes, and `mrregister` from
/// FA.
/// </summary>
internal sealed class RegistrationSpeed : Benchmark
{
    private const int Copies = 16;

    public override string Name => "register-speed";

    /// <summary>The first scan given with --other, or else a phantom.</summary>
    public static string OtherHead(Lab lab) =>
        lab.OtherScans is [var first, ..] ? first : RegistrationGrowth.Phantom(lab, new(96, 96, 50), seed: 1);

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string other = OtherHead(lab);
        string Fa(string scan) => Lab.Find(lab.Run(scan, ["maps names=fa"]), "*-fa_dwimap.nii.gz");
        string[] peer =
        [
            "-type",
            "rigid_affine_nonlinear",
            "-nthreads",
            "2",
            "-quiet",
            "-force",
            Fa(other),
            Fa(lab.Scan),
            "-nl_warp_full",
            Path.Combine(lab.NewFolder(), "warp.mif"),
        ];
        string[] steps = [$"register to={lab.Tensors}"];
        string[] job = Lab.Job(RegistrationGrowth.Manifest(lab, [other], Copies), lab.NewFolder(), steps);

        List<double> ours = [];
        List<double> theirs = [];
        double[] times = lab.Alternating(
            () => ours.Add(Programs.ProcessorSeconds(lab.Program, job)),
            () => theirs.Add(Programs.ProcessorSeconds("mrregister", peer))
        );
        yield return Figure.Race(
            $"`fit` and `register`, per scan of {Copies}",
            times[0] / Copies,
            "`mrregister`, two threads",
            times[1],
            15
        );
        yield return Figure.Race("The same, in processor time", ours.Average() / Copies, "The same", theirs.Average());
        yield return Figure.Memory(
            "Peak memory, one pair",
            Programs.PeakBytes(lab.Program, Lab.Job(other, lab.NewFolder(), steps)),
            500_000_000
        );
    }
}
