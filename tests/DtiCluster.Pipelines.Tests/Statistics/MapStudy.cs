using System.Diagnostics;
using System.Globalization;
using DtiCluster.Numerics;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Tests.Support;

namespace DtiCluster.Pipelines.Tests.Statistics;

/// <summary>
/// A cohort with no tensors: each scan is a row of voxels of an imported map x, and each voxel is a region of
/// labels.nii.gz. The map depends on the group, the age, their interaction and the site.
/// </summary>
internal static class MapStudy
{
    public const int Scans = 30;
    public const int Voxels = 12;
    public const string Import = "import name=x";
    public const string Regions = "regions labels=labels.nii.gz names=x permutations=50";
    public const string Compare = "compare of=x permutations=50";

    public static Grid Grid { get; } = new(new(Voxels, 1, 1), Affine.Identity);

    public static int Site(int scan) => scan % 7 % 3;

    public static double Value(int scan, int voxel)
    {
        double noise = new SeededRandom(scan, voxel).Normal() * (1 + 0.5 * Site(scan));
        double ageing = (Age(scan) - 40) * (IsPatient(scan) ? 0.15 : 0.02);
        return 20 + noise + ageing + (IsPatient(scan) ? 1 : 0) + Site(scan) * (1 + Math.Sin(voxel));
    }

    /// <summary>Writes the scans and their manifest. The given columns replace those of the same name.</summary>
    public static string Write(
        Bench bench,
        Func<int, int, double>? value = null,
        params (string Name, Func<int, object> Cell)[] columns
    )
    {
        TestScans.WriteImage(bench.Folder["labels.nii.gz"], Grid, 1, (x, _, _, _) => x + 1);
        string Image(int scan) =>
            TestScans.WriteImage(bench.Folder[$"x{scan}.nii.gz"], Grid, 1, (x, _, _, _) => (value ?? Value)(scan, x));
        (string Name, Func<int, object> Cell)[] usual =
        [
            ("subject", scan => $"{scan:00}"),
            ("image", Image),
            ("group", scan => IsPatient(scan) ? "patient" : "control"),
            ("age", scan => Age(scan)),
            ("site", scan => "abc"[Site(scan)]),
        ];
        (string Name, Func<int, object> Cell)[] all = [.. columns.Concat(usual).DistinctBy(column => column.Name)];
        IEnumerable<string> rows = Enumerable
            .Range(0, Scans)
            .Select(scan => string.Join('\t', all.Select(column => column.Cell(scan))));
        return bench.Folder.Write(
            "list.tsv",
            string.Join('\n', rows.Prepend(string.Join('\t', all.Select(column => column.Name))))
        );
    }

    /// <summary>Ten subjects with two visits, and ten with one.</summary>
    public static string WriteVisits(Bench bench, Func<int, int, double>? value = null) =>
        Write(
            bench,
            value,
            ("subject", scan => $"{SubjectOf(scan):00}"),
            ("session", scan => scan < 20 ? scan % 2 : 0),
            ("group", scan => SubjectOf(scan) % 5 < 3 ? "patient" : "control"),
            ("years", scan => scan < 20 ? scan % 2 * (1 + scan % 3) : 0)
        );

    /// <summary>Runs one of the scripts beside this file, and returns the lines that it prints.</summary>
    public static string[] Peer(string interpreter, string script, params string[] arguments)
    {
        string path = Path.Combine(Surroundings.Checkout, "tests", "DtiCluster.Pipelines.Tests", "Statistics", script);
        using Process peer = Process.Start(
            new ProcessStartInfo(interpreter, [path, .. arguments]) { RedirectStandardOutput = true }
        )!;
        return peer.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }

    /// <summary>Runs peers.R, or skips the test if its package is not installed.</summary>
    public static double[][] R(string package, params string[] arguments)
    {
        Surroundings.SkipUnless(
            Directory.Exists($"/usr/lib/R/site-library/{package}"),
            $"R's {package} is not installed"
        );
        return
        [
            .. Peer("Rscript", "peers.R", arguments)
                .Select(line =>
                    line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                        .Select(word => double.Parse(word, CultureInfo.InvariantCulture))
                        .ToArray()
                ),
        ];
    }

    private static int SubjectOf(int scan) => scan < 20 ? scan / 2 : scan - 10;

    private static bool IsPatient(int scan) => scan % 5 < 2;

    private static int Age(int scan) => 20 + scan * 17 % 43;
}
