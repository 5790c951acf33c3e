using DtiCluster.Contracts;
using DtiCluster.Pipelines.Jobs;
using DtiCluster.Pipelines.Planning;
using DtiCluster.Storage.FileSystem;

namespace DtiCluster.Pipelines.Tests.Support;

/// <summary>Runs whole jobs without actors, in a folder of its own.</summary>
internal sealed class Bench : IDisposable
{
    public TempFolder Folder { get; } = new();

    public IFileSystem Storage { get; set; } = LocalStorage.Instance;

    /// <summary>
    /// A request without a report, into a fresh output folder. Paths are relative to the bench's folder.
    /// </summary>
    public JobRequest Request(string input, params string[] steps) =>
        new(Folder[input], Folder[$"out-{Guid.NewGuid():N}"], Pipeline.Parse(steps, Folder.Root).Texts)
        {
            NoReport = true,
        };

    /// <summary>Runs the steps on a worker group of one, and expects every item to succeed.</summary>
    public Results Run(string input, params string[] steps) => Run(Request(input, steps)).Succeeded();

    public Results Run(JobRequest request, int members = 1) =>
        Run(new Job(Guid.NewGuid().ToString("N"), request), members, _ => { });

    public Results Run(Job job, int members, Action<WorkItem> beforeEach)
    {
        var workload = new Workload(Storage);
        using IOpenJob open = workload.Open(job);
        List<Outcome> outcomes = [];
        Outcome[] last = [];
        while (open.NextStage(last) is { } stage)
        {
            stage.Items.ToList().ForEach(beforeEach);
            last = [.. stage.Items.Select(item => Process(workload, job, item, members))];
            outcomes.AddRange(last);
        }

        return new(job.Request.Output, [.. outcomes]) { Remarks = [.. open.Warnings, .. open.Finish()] };
    }

    public void Dispose() => Folder.Dispose();

    private static Outcome Process(Workload workload, Job job, WorkItem item, int members)
    {
        if (workload.Prepare(job, item).Settled is { } settled)
            return settled;
        try
        {
            string attempt = workload.BeginAttempt(job, item);
            TestWorkerGroup.Run(members, task => workload.Run(job, item, attempt, task));
            return workload.Commit(job, item, attempt);
        }
        catch (Exception fault) when (fault is InputException or IOException)
        {
            return workload.Fail(job, item, fault.Message);
        }
    }
}
