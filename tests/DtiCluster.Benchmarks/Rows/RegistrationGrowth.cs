using DtiCluster.Benchmarks.Harness;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>Measures how registration scales with a finer reference and a larger cohort.</summary>
internal sealed class RegistrationGrowth : Benchmark
{
    private const int Heads = 20;

    public override string Name => "register-growth";

    /// <summary>Writes a phantom scan with its own shape and head position.</summary>
    public static string Phantom(Lab lab, Shape shape, int seed) =>
        new PhantomFiles(LocalStorage.Instance).WriteScan(
            Path.Combine(lab.NewFolder(), "head"),
            new DiffusionPhantom(shape)
            {
                Volumes = 16,
                Seed = seed,
                Individual = new(seed),
            }
        );

    /// <summary>Writes a manifest that cycles through the scans.</summary>
    public static string Manifest(Lab lab, string[] scans, int subjects)
    {
        string path = Path.Combine(lab.NewFolder(), "list.tsv");
        File.WriteAllLines(
            path,
            Enumerable.Range(0, subjects).Select(i => $"{i:000}\t{scans[i % scans.Length]}").Prepend("subject\timage")
        );
        return path;
    }

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        // This is the grid of the common standard templates.
        var fine = new DiffusionPhantom(new Grid(new(182, 218, 182), new(Matrix3.Identity, new(-90, -108, -90))));
        string template = new PhantomFiles(LocalStorage.Instance).WriteTensors(
            Path.Combine(lab.NewFolder(), "template.nii.gz"),
            fine.Grid,
            fine.Truth()
        );
        string[] pair = Lab.Job(lab.Scan, lab.NewFolder(), [$"register to={template}", "save"]);
        yield return Figure.Memory(
            "Peak memory, onto tensors at 1 mm",
            Programs.PeakBytes(lab.Program, pair),
            2_000_000_000
        );

        string[] heads = [.. Enumerable.Range(1, Heads).Select(seed => Phantom(lab, new(34, 42, 30), seed))];
        foreach (int scans in new[] { Heads, 10 * Heads })
        {
            string[] job = Lab.Job(Manifest(lab, heads, scans), lab.NewFolder(), ["register to=cohort"]);
            (long bytes, double seconds) = Programs.Usage(lab.Program, job);
            yield return Figure.Memory($"Peak memory, a template of {scans} small phantoms", bytes);
            yield return new("Its processor time per scan", Figure.Time(seconds / scans));
        }
    }
}
