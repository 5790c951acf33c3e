using System.Diagnostics;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Storage.FileSystem;
using MathNet.Numerics.Statistics;

namespace DtiCluster.Benchmarks.Harness;

/// <summary>
/// What benchmarks share: the published program, one scan with its mask, a scratch folder, and the clock.
/// </summary>
internal sealed class Lab : IDisposable
{
    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("dticluster-benchmarks-");
    private readonly int runs;
    private int folders;

    public Lab(string? scan, string? program, int runs)
    {
        this.runs = runs;
        Program = program ?? Publish();
        Scan = scan
            ?? new PhantomFiles(LocalStorage.Instance).WriteScan(
                Path.Combine(NewFolder(), "phantom"),
                new DiffusionPhantom(new Shape(128, 128, 60)) { Volumes = 33 }
            );
        string fitted = Run(Scan, ["save format=mrtrix"]);
        Mask = Find(fitted, "*_mask.nii.gz");
        Tensors = Find(fitted, "*_param-diffusivity_dwimap.nii.gz");

        WellConditioned = [.. Agreement.Flat(Agreement.Read(Mask)).Select(value => value > 0)];
        (string Image, double Min)[] bounds =
        [
            (Scan, 0),
            (SmallestEigenvalue("wls"), 1e-5),
            (SmallestEigenvalue("iwls"), 1e-5),
        ];
        foreach ((string image, double least) in bounds)
        {
            foreach ((int i, float value) in Agreement.Flat(Agreement.Read(image)).Index())
                WellConditioned[i % WellConditioned.Length] &= value > least;
        }

        string SmallestEigenvalue(string method) =>
            Find(Run(Scan, [$"fit method={method}", "maps names=l3"]), "*_param-l3_dwimap.nii.gz");
    }

    public string Program { get; }

    public string Scan { get; }

    /// <summary>Scans of other heads, to be registered to the scan.</summary>
    public string[] OtherScans { get; init; } = [];

    public string Bval => Scan.Replace(".nii.gz", ".bval", StringComparison.Ordinal);

    public string Bvec => Scan.Replace(".nii.gz", ".bvec", StringComparison.Ordinal);

    /// <summary>The mask computed by this program, which both sides are given.</summary>
    public string Mask { get; }

    /// <summary>The scan's tensors, in MRtrix3's convention.</summary>
    public string Tensors { get; }

    /// <summary>
    /// The voxels with no sample ≤ 0 and no eigenvalue near or below 0. The tools treat the other voxels differently.
    /// </summary>
    public bool[] WellConditioned { get; }

    public static string Find(string folder, string pattern) =>
        Directory.GetFiles(folder, pattern, SearchOption.AllDirectories).Min()!;

    public static double Time(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    public string NewFolder() => scratch.CreateSubdirectory($"{folders++}").FullName;

    /// <summary>A BIDS folder of links to the scan and its mask.</summary>
    public string Cohort(int copies)
    {
        string root = NewFolder();
        foreach (string subject in Enumerable.Range(1, copies).Select(number => $"sub-{number:000}"))
        {
            string stem = Path.Combine(Directory.CreateDirectory(Path.Combine(root, subject, "dwi")).FullName, subject);
            (string, string)[] links =
            [
                ("dwi.nii.gz", Scan),
                ("dwi.bval", Bval),
                ("dwi.bvec", Bvec),
                ("desc-brain_mask.nii.gz", Mask),
            ];
            foreach ((string ending, string file) in links)
                File.CreateSymbolicLink($"{stem}_{ending}", file);
        }

        return root;
    }

    /// <summary>
    /// The command line of a job without a report. An empty list of steps selects the standard pipeline.
    /// </summary>
    public static string[] Job(string input, string output, string[] steps, int threads = 2) =>
        [
            "run",
            input,
            output,
            "--no-report",
            "--force",
            "--threads",
            $"{threads}",
            .. steps.SelectMany(step => new[] { "--step", step }),
        ];

    /// <returns>The output folder.</returns>
    public string Run(string input, string[] steps, params string[] options)
    {
        string output = NewFolder();
        Programs.Run(Program, [.. Job(input, output, steps), .. options]);
        return output;
    }

    public double Median(Func<double> measure) => Enumerable.Range(0, runs).Select(_ => measure()).ToArray().Median();

    /// <summary>
    /// The median time of each action, over at least ten seconds. The actions alternate, so that drift in the machine's
    /// speed favours none.
    /// </summary>
    public double[] Alternating(params Action[] sides)
    {
        List<double[]> rounds = [];
        while (rounds.Count < runs || rounds.Sum(round => round.Sum()) < 10)
            rounds.Add([.. sides.Select(Time)]);
        return [.. sides.Select((_, side) => rounds.Select(round => round[side]).Median())];
    }

    public Figure Race(string work, Action ours, string against, Action theirs, double? goal = null)
    {
        double[] times = Alternating(ours, theirs);
        return Figure.Race(work, times[0], against, times[1], goal);
    }

    public Action Command(IEnumerable<string> arguments) => () => Programs.Run(Program, arguments);

    public void Dispose() => scratch.Delete(recursive: true);

    private string Publish()
    {
        string folder = NewFolder();
        Programs.Run("dotnet", "publish", Path.Combine("src", "DtiCluster.Cli"), "--output", folder);
        return Path.Combine(folder, "dticluster");
    }
}
