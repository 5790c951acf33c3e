using DtiCluster.Benchmarks.Harness;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Formats.Storage;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>What more scans, a larger scan and a second thread do.</summary>
internal sealed class Growth : Benchmark
{
    public override string Name => "growth";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string output = lab.NewFolder();
        string[] steps = WholeJobs.Steps("iwls");
        long Peak(string[] job) => Programs.PeakBytes(lab.Program, job);
        Figure Threads(string work, string input, string[] pipeline) => lab.Race(
            work, lab.Command(Lab.Job(input, output, pipeline)), "One thread", lab.Command(Lab.Job(input, output, pipeline, 1)), 1.7);

        yield return Figure.Memory("Peak memory, 16 scans", Peak(Lab.Job(lab.Cohort(16), output, steps)), 1_000_000_000);
        yield return Figure.Memory("Peak memory, 160 scans", Peak(Lab.Job(lab.Cohort(160), output, steps)));
        yield return Threads("Two threads: 16 scans through `standard`", lab.Cohort(16), []);

        string large = new PhantomFiles(LocalStorage.Instance).WriteScan(
            Path.Combine(lab.NewFolder(), "large"), new DiffusionPhantom(new Shape(145, 174, 145)) { Volumes = 288 });
        yield return Figure.Memory(
            "Peak memory, 145×174×145×288 through `standard`", Peak(["run", large, output, "--force", "--threads", "2"]), 1_500_000_000);
        Programs.Run("gzip", "--decompress", large);
        yield return Threads("Two threads: that scan, uncompressed, through `standard`", large[..^".gz".Length], []);
    }
}
