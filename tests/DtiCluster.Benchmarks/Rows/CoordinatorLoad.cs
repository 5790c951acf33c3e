using DtiCluster.Benchmarks.Harness;
using DtiCluster.Contracts;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Server.Api;
using DtiCluster.Storage.FileSystem;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Measures the coordinator's cost per subject, on cohorts of tiny scans, while a client polls the status.
/// </summary>
internal sealed class CoordinatorLoad : Benchmark
{
    private const int WarmUp = 300;

    public override string Name => "coordinator";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string folder = lab.NewFolder();
        string scan = new PhantomFiles(LocalStorage.Instance).WriteScan(
            Path.Combine(folder, "tiny"),
            new DiffusionPhantom(new Shape(8, 8, 4)) { Volumes = 7 },
            withMask: true
        );
        Cost small = Process(lab, scan, 1000).Result;
        Cost large = Process(lab, scan, 10_000).Result;

        const string Against = "1,000 subjects";
        yield return Figure.Race(
            "Coordinator's processor time per subject, of 10,000",
            large.Seconds,
            Against,
            small.Seconds,
            1
        );
        yield return new(
            "Coordinator's peak memory per subject, of 10,000",
            Size(large.Bytes),
            Against,
            Size(small.Bytes)
        );
        yield return new("Of that, added since a warm-up job", Size(large.AddedBytes), Against, Size(small.AddedBytes));
        yield return new(
            "Slowest answer to `status`, during 10,000 subjects",
            Figure.Time(large.SlowestStatus),
            Against,
            Figure.Time(small.SlowestStatus)
        );
    }

    private static string Size(double bytes) => $"{bytes / 1e3:0.0} kB";

    private static async Task<Cost> Process(Lab lab, string scan, int subjects)
    {
        using var cluster = new LoopbackCluster(lab.Program, Path.GetDirectoryName(lab.NewFolder())!);
        Child coordinator = await cluster.Form(workers: 2);
        await cluster.Complete(Request(lab, scan, WarmUp));
        JobRequest request = Request(lab, scan, subjects);
        TimeSpan before = coordinator.ProcessorTime;
        long warm = coordinator.PeakBytes;

        // From here on, a single unanswered request is a failure.
        cluster.Client.RetryTimeout = TimeSpan.Zero;
        string id = await cluster.Submit(request);
        JobStatus job = null!;
        double slowest = 0;
        do
        {
            await Task.Delay(TimeSpan.FromSeconds(0.5));
            slowest = Math.Max(slowest, Lab.Time(() => job = cluster.Client.Job(id, default).Result.Job));
        } while (job.Ended is null);

        double peak = coordinator.PeakBytes;
        return job.Tally.Done == subjects
            ? new(
                (coordinator.ProcessorTime - before).TotalSeconds / subjects,
                peak / subjects,
                (peak - warm) / subjects,
                slowest
            )
            : throw new InvalidOperationException($"{job}");
    }

    private static JobRequest Request(Lab lab, string scan, int subjects)
    {
        string root = lab.NewFolder();
        string[] files = Directory.GetFiles(Path.GetDirectoryName(scan)!);
        foreach (string subject in Enumerable.Range(1, subjects).Select(number => $"sub-{number:00000}"))
        {
            string dwi = Directory.CreateDirectory(Path.Combine(root, subject, "dwi")).FullName;
            foreach (string file in files)
                File.CreateSymbolicLink(
                    Path.Combine(dwi, Path.GetFileName(file).Replace("tiny", subject, StringComparison.Ordinal)),
                    file
                );
        }

        return new(root, lab.NewFolder(), ["maps names=fa"]) { NoReport = true };
    }

    private sealed record Cost(double Seconds, double Bytes, double AddedBytes, double SlowestStatus);
}
