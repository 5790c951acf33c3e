using DtiCluster.Benchmarks.Harness;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>Fit, save and five maps, gzip in and out, from the start of a process to its end.</summary>
internal static class WholeJobs
{
    public const int Copies = 16;

    public static string[] Steps(string method) => [$"fit method={method}", "save", "maps names=fa,md,ad,rd,v1"];

    /// <summary>So many single-threaded runs, two at a time.</summary>
    public static Action InPairs(Action<int> run, int copies = Copies) =>
        () => Parallel.For(0, copies, new() { MaxDegreeOfParallelism = 2 }, run);

    /// <param name="threads">0 is MRtrix3's word for one thread that also reads and writes.</param>
    public static void Mrtrix(Lab lab, string stem, int threads, string? scan = null)
    {
        string[] common = ["-quiet", "-force", "-nthreads", $"{threads}", "-mask", lab.Mask];
        Programs.Run(
            "dwi2tensor",
            [.. common, "-ols", "-iter", "3", "-fslgrad", lab.Bvec, lab.Bval, scan ?? lab.Scan, $"{stem}tensor.nii.gz"]
        );
        string[] maps =
        [
            .. ((string[])["fa", "adc", "ad", "rd", "vector"]).SelectMany(map =>
                new[] { $"-{map}", $"{stem}{map}.nii.gz" }
            ),
        ];
        Programs.Run("tensor2metric", [.. common, $"{stem}tensor.nii.gz", "-modulate", "none", .. maps]);
    }

    public static void Compare(Lab lab, string ours, string theirFa, string theirMd)
    {
        Volume Ours(string name) => Agreement.Read(Lab.Find(ours, $"*_param-{name}_dwimap.nii.gz"));
        Agreement.Within(lab.Plain, "FA", Ours("fa"), Agreement.Read(theirFa), 1e-3);
        Agreement.Within(lab.Plain, "MD", Ours("md"), Agreement.Read(theirMd), 1e-6);
    }
}
