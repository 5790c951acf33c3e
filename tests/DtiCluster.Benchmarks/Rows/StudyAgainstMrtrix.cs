using DtiCluster.Benchmarks.Harness;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Times the whole route from raw scans to maps and a warp. MRtrix3 does not correct motion, and keeps its volumes
/// uncompressed between commands.
/// </summary>
internal sealed class StudyAgainstMrtrix : Benchmark
{
    private const int Copies = 4;
    private const double Goal = 6;

    public override string Name => "study-mrtrix";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string reference = lab.Run(RegistrationSpeed.OtherHead(lab), ["save", "maps names=fa"]);
        string[] steps =
        [
            "denoise",
            "degibbs",
            "motion",
            .. WholeJobs.Steps("iwls"),
            $"register to={Lab.Find(reference, "*-diffusivity_dwimap.nii.gz")}",
        ];
        string theirs = lab.NewFolder();
        void Mrtrix(int copy)
        {
            string stem = Path.Combine(theirs, $"{copy}");
            string[] common = ["-quiet", "-force", "-nthreads", "0"];
            Programs.Run("dwidenoise", [.. common, lab.Scan, $"{stem}denoised.nii"]);
            Programs.Run("mrdegibbs", [.. common, $"{stem}denoised.nii", $"{stem}unrung.nii"]);
            WholeJobs.Mrtrix(lab, stem, threads: 0, $"{stem}unrung.nii");
            Programs.Run(
                "mrregister",
                [
                    .. common,
                    "-type",
                    "rigid_affine_nonlinear",
                    $"{stem}fa.nii.gz",
                    Lab.Find(reference, "*-fa_dwimap.nii.gz"),
                    "-nl_warp_full",
                    $"{stem}warp.mif",
                ]
            );
        }

        double[] times = lab.Alternating(
            lab.Command(Lab.Job(lab.Cohort(Copies), lab.NewFolder(), steps)),
            WholeJobs.InPairs(Mrtrix, Copies)
        );
        yield return Figure.Race(
            $"{Copies} scans: `denoise`, `degibbs`, `motion`, `fit`, `save`, five maps, `register`",
            times[0],
            "MRtrix3, two at a time, without motion",
            times[1],
            Goal
        );
    }
}
