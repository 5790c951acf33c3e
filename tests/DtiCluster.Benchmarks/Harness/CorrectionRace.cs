namespace DtiCluster.Benchmarks.Harness;

/// <summary>
/// Compares a step that corrects the volumes with the equivalent MRtrix3 command. Each has two threads.
/// </summary>
internal sealed class CorrectionRace(Lab lab, string step, string command, params string[] flags)
{
    private const int Copies = 4;
    private const double Goal = 8;

    private readonly string ours = lab.NewFolder();
    private readonly string folder = lab.NewFolder();

    public float[] Raw => Samples(lab.Scan);

    public float[] Ours => Samples(Lab.Find(ours, "*_desc-preproc_dwi.nii.gz"));

    public float[] Theirs => Samples(Path.Combine(folder, "corrected.nii"));

    public Figure[] Run()
    {
        string cohort = lab.Cohort(Copies);
        Action Mrtrix(string program, string output, params string[] options) =>
            () =>
                Programs.Run(
                    program,
                    ["-quiet", "-force", "-nthreads", "2", .. options, lab.Scan, Path.Combine(folder, output)]
                );
        double[] times = lab.Alternating(
            lab.Command(Lab.Job(cohort, lab.NewFolder(), [step])),
            lab.Command(Lab.Job(cohort, lab.NewFolder(), ["fit"])),
            Mrtrix(command, "corrected.nii", flags),
            Mrtrix("mrconvert", "copy.nii", "-datatype", "float32"),
            lab.Command([.. Lab.Job(lab.Scan, ours, [step, "save-dwi"]), "--mask", lab.Mask])
        );
        return
        [
            Figure.Race(
                $"What `{step}` adds to a scan of {Copies}",
                (times[0] - times[1]) / Copies,
                $"`{command}`, excluding its reading and writing",
                times[2] - times[3],
                Goal
            ),
            Figure.Race(
                $"`{step}`, `save-dwi` and `fit` from a cold start, writing gzip",
                times[4],
                $"`{command}` alone, writing no gzip",
                times[2]
            ),
        ];
    }

    /// <summary>The root-mean-square difference, over the voxels that both tools treat alike.</summary>
    public double Distance(float[] a, float[] b) =>
        Math.Sqrt(
            Enumerable
                .Range(0, a.Length)
                .Where(i => lab.WellConditioned[i % lab.WellConditioned.Length])
                .Average(i => Math.Pow(a[i] - b[i], 2))
        );

    private static float[] Samples(string image) => Agreement.Flat(Agreement.Read(image));
}
