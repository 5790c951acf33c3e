using DtiCluster.Benchmarks.Harness;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>Measures how time and memory scale with the number and size of the scans.</summary>
internal sealed class Growth : Benchmark
{
    public override string Name => "growth";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string output = lab.NewFolder();
        string[] steps = WholeJobs.Steps("iwls");
        long Peak(string[] job) => Programs.PeakBytes(lab.Program, job);

        yield return Figure.Memory(
            "Peak memory, 16 scans",
            Peak(Lab.Job(lab.Cohort(16), output, steps)),
            1_000_000_000
        );
        yield return Figure.Memory("Peak memory, 160 scans", Peak(Lab.Job(lab.Cohort(160), output, steps)));

        string large = new PhantomFiles(LocalStorage.Instance).WriteScan(
            Path.Combine(lab.NewFolder(), "large"),
            new DiffusionPhantom(new Shape(145, 174, 145)) { Volumes = 288 }
        );
        yield return Figure.Memory(
            "Peak memory, 145×174×145×288 through `standard`",
            Peak(["run", large, output, "--force", "--threads", "2"]),
            1_500_000_000
        );
        Programs.Run("gzip", "--decompress", large);
        Action On(int threads) => lab.Command(Lab.Job(large[..^".gz".Length], output, [], threads));
        yield return lab.Race(
            "Two threads: that scan, uncompressed, through `standard`",
            On(2),
            "One thread",
            On(1),
            1.7
        );
    }
}
