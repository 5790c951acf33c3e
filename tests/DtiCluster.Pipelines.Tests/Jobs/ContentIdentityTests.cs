using DtiCluster.Contracts;
using DtiCluster.Numerics.Geometry;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Tests.Support;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Jobs;

/// <summary>A rerun depends on what files contain, and not on where they are or when they were written.</summary>
public sealed class ContentIdentityTests : IDisposable
{
    private readonly Bench bench = new();
    private readonly JobRequest request;

    public ContentIdentityTests()
    {
        foreach (int subject in new[] { 0, 1 })
            WriteScan(subject, diffusivity: 1e-3 + subject * 1e-4);
        bench.Folder.Write("in/list.tsv", "subject\timage\n00\t0_tensor.nii.gz\n01\t1_tensor.nii.gz\n");
        request = bench.Request("in/list.tsv", "maps names=md", "template") with { Output = bench.Folder["out"] };
        Assert.Equal("DDD", bench.Run(request).Statuses);
    }

    [Theory]
    [InlineData("copy", "in", 1)]
    [InlineData("copy", "out", 1)]
    [InlineData("copy", "in out", 3)]
    [InlineData("move", "in", 3)]
    [InlineData("move", "out", 1)]
    [InlineData("move", "in out", 1)]
    public void Relocated_folders_are_not_recomputed_and_are_hashed_only_once(string how, string folders, int workers)
    {
        Action<string, string> relocate = how == "copy" ? CopyFolder : Directory.Move;
        foreach (string folder in folders.Split(' '))
            relocate(bench.Folder[folder], bench.Folder[folder + "2"]);
        JobRequest relocated = request with
        {
            Input = bench.Folder[folders.Split(' ').Contains("in") ? "in2/list.tsv" : "in/list.tsv"],
            Output = bench.Folder[folders.Split(' ').Contains("out") ? "out2" : "out"],
        };

        Assert.Equal("SSS", bench.Run(relocated, workers).Statuses);
        Assert.Equal(("SSS", 0), RunCountingWorkerTasks(relocated));
    }

    [SkippableTheory]
    [InlineData("in/1_tensor.nii.gz")]
    [InlineData("out/.dticluster/cache/sub-01/tensors-1.cache")]
    public void A_file_overwritten_with_the_same_size_and_time_is_noticed(string name)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The status change time is read only on Linux.");
        const int GzipTimeAt = 4;
        string path = bench.Folder[name];
        File.SetLastWriteTimeUtc(path, DateTime.UnixEpoch);
        Assert.Equal("SSS", bench.Run(request).Statuses);

        byte[] bytes = File.ReadAllBytes(path);
        bytes[GzipTimeAt]++;
        File.WriteAllBytes(path, bytes);
        File.SetLastWriteTimeUtc(path, DateTime.UnixEpoch);

        Assert.Equal("SDS", bench.Run(request).Statuses);
    }

    [Fact]
    public void A_cache_with_new_content_recomputes_the_items_that_read_it()
    {
        WriteScan(1, diffusivity: 2e-3);

        Assert.Equal("SDD", bench.Run(request).Statuses);
    }

    [Fact]
    public void A_cache_rewritten_with_the_same_content_is_recognised_without_a_worker()
    {
        File.Delete(Path.Combine(request.Output, ".dticluster/records/sub-01.json"));

        Assert.Equal(("SDS", 1), RunCountingWorkerTasks(request));
    }

    [Fact]
    public void A_result_whose_input_changed_during_the_computation_is_never_reused()
    {
        var job = new Job("disturbed", request with { Force = true });
        var workload = new Workload(LocalStorage.Instance);
        using (IOpenJob open = workload.Open(job))
        {
            WorkItem item = open.NextStage([])!.Items[1];
            string attempt = workload.BeginAttempt(job, item);
            var overwriting = new Workload(OnCreate(_ => WriteScan(1, diffusivity: 2e-3)));
            TestWorkerGroup.Run(1, task => overwriting.Run(job, item, attempt, task));
            workload.Commit(job, item, attempt);
        }

        WriteScan(1, diffusivity: 1e-3 + 1e-4);

        Assert.StartsWith("SD", bench.Run(request).Statuses, StringComparison.Ordinal);
    }

    public void Dispose() => bench.Dispose();

    /// <summary>A disk that never fills, and reports each file that is created.</summary>
    private static FullDisk OnCreate(Action<string> report) =>
        new(path =>
        {
            report(path);
            return false;
        });

    private static void CopyFolder(string source, string destination)
    {
        Directory.CreateDirectory(destination);
        foreach (string entry in Directory.GetFileSystemEntries(source))
        {
            Action<string, string> copy = File.Exists(entry) ? File.Copy : CopyFolder;
            copy(entry, Path.Combine(destination, Path.GetFileName(entry)));
        }
    }

    private (string Statuses, int Tasks) RunCountingWorkerTasks(JobRequest rerun)
    {
        int tasks = 0;
        bench.Storage = OnCreate(path => tasks += Path.GetFileName(path) == ".draft" ? 1 : 0);
        return (bench.Run(rerun).Statuses, tasks);
    }

    private void WriteScan(int subject, double diffusivity) =>
        TestScans.WriteTensors(bench.Folder[$"in/{subject}_tensor.nii.gz"], TestScans.Grid, (_, _, _) =>
            Matrix3.Diagonal(2 * diffusivity, diffusivity, diffusivity)
        );
}
