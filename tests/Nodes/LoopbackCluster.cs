using System.Net;
using DtiCluster.Cli.Remote;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Server.Api;
using DtiCluster.Server.Hosting;

namespace DtiCluster.Testing.Nodes;

/// <summary>A coordinator and its workers as real processes on 127.0.0.1, and a client for them.</summary>
internal sealed class LoopbackCluster : IDisposable
{
    private readonly DirectoryInfo state = Directory.CreateTempSubdirectory("dticluster-state-");
    private readonly List<Child> children = [];
    private readonly string[] node;
    private readonly int port = FreePort();

    /// <summary>Prepares the cluster without starting any node.</summary>
    public LoopbackCluster(string program, params string[] dataRoots)
    {
        node = [program, "node", "--seed", $"127.0.0.1:{port}", "--data-root", .. dataRoots];
        Client = new(new Uri($"http://127.0.0.1:{FreePort()}/"), token: null, authorities: null)
        {
            RetryTimeout = Wait.Long,
        };
    }

    /// <summary>A client that retries until the coordinator responds.</summary>
    public ClusterClient Client { get; }

    /// <summary>Variables for the nodes that are started from now on.</summary>
    public Dictionary<string, string> Variables { get; } = [];

    public string Logs => string.Join("\n\n", children.Select(child => child.Output));

    public static int FreePort() => Ports.Reserve(IPAddress.Loopback, "");

    /// <param name="database">A connection string; by default the journal is in a folder.</param>
    public Child StartCoordinator(string? database = null, params string[] options) =>
        Start([
            "--role",
            "coordinator",
            "--port",
            $"{port}",
            "--http-port",
            $"{Client.Server.Port}",
            "--state",
            database ?? state.FullName,
            .. options,
        ]);

    /// <summary>Starts a worker with one thread.</summary>
    public Child StartWorker(params string[] options) => Start(["--role", "worker", "--threads", "1", .. options]);

    /// <returns>The coordinator, once the workers are up.</returns>
    public async Task<Child> Form(int workers)
    {
        Child coordinator = StartCoordinator();
        for (int i = 0; i < workers; i++)
            StartWorker();
        await WaitForWorkers(workers);
        return coordinator;
    }

    public void KillAll() => children.ForEach(child => child.Kill());

    public async Task<Node[]> Workers() =>
        [.. (await Client.Nodes(default)).Where(found => found is { Role: NodeRole.Worker, Status: NodeStatus.Up })];

    public Task WaitForWorkers(int count) => Until($"{count} workers", async () => (await Workers()).Length == count);

    public async Task<string> Submit(JobRequest request) => (await Client.Submit(request, default)).Id;

    /// <summary>Waits until the job meets the condition, and returns it.</summary>
    public async Task<JobStatus> WaitFor(string jobId, Func<JobStatus, bool> condition)
    {
        JobStatus job = null!;
        await Until($"job {jobId}", async () => condition(job = (await Client.Job(jobId, default)).Job));
        return job;
    }

    /// <summary>Runs a job, all of which must succeed.</summary>
    public async Task<JobStatus> Complete(JobRequest request)
    {
        JobStatus job = await WaitFor(await Submit(request), job => job.Ended is not null);
        return job is { State: JobState.Done, Tally.Failed: 0 }
            ? job
            : throw new InvalidOperationException($"{job}\n{Logs}");
    }

    public void Dispose()
    {
        children.ForEach(child => child.Dispose());
        Client.Dispose();
        state.Delete(recursive: true);
    }

    /// <summary>Waits for a condition, and adds the nodes' logs to a timeout, since only they can explain it.</summary>
    private async Task Until(string what, Func<Task<bool>> condition)
    {
        try
        {
            await Wait.Until(what, condition);
        }
        catch (TimeoutException fault)
        {
            throw new TimeoutException($"{fault.Message}\n{Logs}", fault);
        }
    }

    private Child Start(string[] options)
    {
        children.Add(new([.. node, .. options], environment: Variables));
        return children[^1];
    }
}
