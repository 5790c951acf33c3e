using DtiCluster.Benchmarks.Harness;
using DtiCluster.Numerics.Volumes;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Helpers that time whole jobs (fit, save and five maps, with gzip input and output) from process start to exit.
/// </summary>
internal static class WholeJobs
{
    public const int Copies = 16;

    public static string[] Steps(string method) => [$"fit method={method}", "save", "maps names=fa,md,ad,rd,v1"];

    /// <summary>Runs a number of single-threaded jobs, two at a time.</summary>
    public static Action InPairs(Action<int> run, int copies = Copies) =>
        () => Parallel.For(0, copies, new() { MaxDegreeOfParallelism = 2 }, run);

    /// <param name="threads">
    /// The number of threads. For MRtrix3, 0 means one thread that also does the reading and writing.
    /// </param>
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
        Agreement.Within(lab.WellConditioned, "FA", Ours("fa"), Agreement.Read(theirFa), 1e-3);
        Agreement.Within(lab.WellConditioned, "MD", Ours("md"), Agreement.Read(theirMd), 1e-6);
    }
}
