using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Text.Json;
using DtiCluster.Testing.Nodes;
using k8s;
using k8s.Autorest;
using k8s.Models;

namespace DtiCluster.Cli.Tests.Deployment.Harness;

/// <summary>
/// Takes a pod through its life cycle: the init containers, then one main container, its probes, restarts and graceful
/// termination. Once all its probes have passed, a container counts as ready until it exits.
/// </summary>
internal sealed class RunningPod : IAsyncDisposable
{
    private static readonly TimeSpan ProbeInterval = TimeSpan.FromSeconds(1);

    private readonly ConcurrentQueue<Child> processes = [];
    private readonly TaskCompletionSource deleted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly CancellationTokenSource killed = new();
    private readonly Kubernetes api;
    private readonly Sandbox sandbox;
    private readonly HttpClient http;

    [SuppressMessage("Security", "CA5359", Justification = "A kubelet's probes do not verify certificates either.")]
    public RunningPod(Kubernetes api, NetworkHost hub, Sandbox sandbox)
    {
        this.api = api;
        this.sandbox = sandbox;
        var handler = new SocketsHttpHandler
        {
            SslOptions = { RemoteCertificateValidationCallback = (_, _, _, _) => true },
        };
        http = new(handler.ConnectFrom(hub));
        Completion = Task.Run(Run);
    }

    public V1Pod Manifest => sandbox.Pod;

    public string Address => sandbox.Host.Address;

    /// <summary>Completes when the pod has been removed from the API server.</summary>
    public Task Completion { get; }

    /// <summary>The exit status of each container that has ended, including those that were then restarted.</summary>
    public ConcurrentQueue<int> ExitStatuses { get; } = [];

    public string Logs => string.Join('\n', processes.Select(process => process.Output));

    private V1Container Main => Manifest.Spec.Containers.Single();

    public void Terminate() => deleted.TrySetResult();

    /// <summary>Does what `kubectl exec` does, but without going through the API server.</summary>
    public async Task<(int Status, string Output)> Exec(params string[] command)
    {
        using Child process = await sandbox.Start(Main, command);
        return (await process.Exit(), process.Output);
    }

    /// <summary>Returns the body of the answer on the pod's HTTPS port, or null unless it is a success.</summary>
    public async Task<string?> Get(string path, string? token = null, string port = "https")
    {
        int number = Main.Ports.Single(found => found.Name == port).ContainerPort;
        using var request = new HttpRequestMessage(HttpMethod.Get, $"https://{Address}:{number}{path}");
        request.Headers.Authorization = token is null ? null : new("Bearer", token);
        try
        {
            using HttpResponseMessage response = await http.SendAsync(request, killed.Token);
            return response.IsSuccessStatusCode ? await response.Content.ReadAsStringAsync() : null;
        }
        catch (HttpRequestException)
        {
            return null;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await killed.CancelAsync();
        await Completion.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        foreach (Child process in processes)
            process.Dispose();
        http.Dispose();
        killed.Dispose();
    }

    private async Task Run()
    {
        try
        {
            await Report("Pending", isReady: false);
            await sandbox.Volumes.Prepare();
            bool succeeded = true;
            foreach (V1Container container in (Manifest.Spec.InitContainers ?? []).Append(Main))
                succeeded = succeeded && await RunWithRestarts(container);
            await Report(succeeded ? "Succeeded" : "Failed", isReady: false);
            await deleted.Task.WaitAsync(killed.Token);
            await api.CoreV1.DeleteNamespacedPodAsync(
                Manifest.Name(),
                Manifest.Namespace(),
                new()
                {
                    GracePeriodSeconds = 0,
                    Preconditions = new() { Uid = Manifest.Uid() },
                }
            );
        }
        catch (HttpOperationException fault)
            when (fault.Response.StatusCode is HttpStatusCode.NotFound or HttpStatusCode.Conflict)
        {
            // A pod that has ended is deleted without the kubelet's consent, and another may already have its name.
        }
    }

    /// <returns>Whether the container's last run succeeded.</returns>
    private async Task<bool> RunWithRestarts(V1Container container)
    {
        while (!deleted.Task.IsCompleted)
        {
            int status = await RunOnce(container);
            ExitStatuses.Enqueue(status);
            if (
                deleted.Task.IsCompleted
                || Manifest.Spec.RestartPolicy == "Never"
                || (status == 0 && container != Main)
            )
                return status == 0;
            await Task.Delay(ProbeInterval, killed.Token);
        }

        return false;
    }

    private async Task<int> RunOnce(V1Container container)
    {
        Child process = await sandbox.Start(container);
        processes.Enqueue(process);
        Task<int> exit = process.Exit(Timeout.InfiniteTimeSpan);
        Task ending = Task.WhenAny(exit, deleted.Task);
        if (container == Main)
        {
            await Report("Running", isReady: false);
            while (!ending.IsCompleted && !await PassesProbes())
                await Task.Delay(ProbeInterval, killed.Token);
            await Report("Running", isReady: !ending.IsCompleted);
        }

        await ending.WaitAsync(killed.Token);
        if (!exit.IsCompleted)
        {
            await Sandbox.Terminate(process);
            Task grace = Task.Delay(
                TimeSpan.FromSeconds(Manifest.Spec.TerminationGracePeriodSeconds!.Value),
                killed.Token
            );
            if (await Task.WhenAny(exit, grace) == grace)
                process.Kill();
        }

        return await exit;
    }

    private async Task<bool> PassesProbes()
    {
        foreach (
            V1Probe probe in new[] { Main.StartupProbe, Main.LivenessProbe, Main.ReadinessProbe }.OfType<V1Probe>()
        )
        {
            bool passes = probe.HttpGet is { Scheme: "HTTPS" } get
                ? await Get(get.Path, port: get.Port.Value) is not null
                : (await Exec([.. probe.Exec.Command])).Status == 0;
            if (!passes)
                return false;
        }

        return true;
    }

    private Task<V1Pod> Report(string phase, bool isReady)
    {
        var patch = new
        {
            metadata = new { uid = Manifest.Uid() },
            status = new
            {
                phase,
                podIP = Address,
                podIPs = new[] { new { ip = Address } },
                conditions = new[] { new { type = "Ready", status = isReady ? "True" : "False" } },
            },
        };
        return api.CoreV1.PatchNamespacedPodStatusAsync(
            new V1Patch(JsonSerializer.Serialize(patch), V1Patch.PatchType.StrategicMergePatch),
            Manifest.Name(),
            Manifest.Namespace()
        );
    }
}
