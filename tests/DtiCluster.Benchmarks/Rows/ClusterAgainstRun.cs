using DtiCluster.Benchmarks.Harness;
using DtiCluster.Contracts;
using DtiCluster.Formats.Phantoms;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Numerics.Phantoms;
using DtiCluster.Server.Api;
using DtiCluster.Server.Guards;
using DtiCluster.Storage.FileSystem;
using DtiCluster.Testing.Nodes;

namespace DtiCluster.Benchmarks.Rows;

/// <summary>
/// Measures the overhead of the network and the coordinator: two single-threaded workers, from a job's acceptance to
/// its end, against two threads in one process.
/// </summary>
internal sealed class ClusterAgainstRun : Benchmark
{
    private const int Copies = 32;

    public override string Name => "cluster";

    public override IEnumerable<Figure> Measure(Lab lab)
    {
        string cohort = lab.Cohort(Copies);
        string large = new PhantomFiles(LocalStorage.Instance).WriteScan(
            Path.Combine(lab.NewFolder(), "large"),
            new DiffusionPhantom(new Shape(145, 174, 145)) { Volumes = 33 },
            withMask: true
        );
        Programs.Run("gzip", "--decompress", large);
        string[] files = [lab.Scan, lab.Bval, lab.Bvec];
        using var cluster = new LoopbackCluster(
            lab.Program,
            [Path.GetDirectoryName(cohort)!, .. files.Select(file => Path.GetDirectoryName(RealPath.Of(file))!)]
        );

        yield return Race(lab, cluster, $"Two workers: {Copies} scans through `standard`", cohort, [], 0.8);
        yield return Race(
            lab,
            cluster,
            "Two workers: one 145×174×145×33 scan, smoothed, filtered and mapped",
            large[..^".gz".Length],
            ["smooth", "filter", "edges", "diffusion-map"],
            null
        );
    }

    private static Figure Race(
        Lab lab,
        LoopbackCluster cluster,
        string work,
        string input,
        string[] steps,
        double? goal
    )
    {
        string theirs = lab.NewFolder();
        string ours = lab.NewFolder();
        double alone = lab.Alternating(lab.Command(Lab.Job(input, theirs, steps)))[0];
        cluster.Form(workers: 2).Wait();
        var request = new JobRequest(input, ours, steps) { NoReport = true, Force = true };
        double Seconds()
        {
            JobStatus job = cluster.Complete(request).Result;
            return (job.Ended!.Value - job.Submitted).TotalSeconds;
        }

        // A cluster is long-lived, so its first job is a warm-up and is not timed.
        Seconds();
        double together = lab.Median(Seconds);
        cluster.KillAll();
        return OutputFolders.Differences(theirs, ours) is [var difference, ..]
            ? throw new InvalidOperationException(difference)
            : Figure.Race(work, together, "`run --threads 2`", alone, goal);
    }
}
