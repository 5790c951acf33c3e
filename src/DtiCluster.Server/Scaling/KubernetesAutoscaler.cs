using System.Diagnostics;
using System.Runtime.CompilerServices;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Monitoring;
using k8s;
using k8s.Autorest;
using k8s.Models;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace DtiCluster.Server.Scaling;

/// <summary>
/// Scales the workers' Deployment with the backlog, while the scheduler runs on this coordinator. It has a loop of its
/// own, so a slow or refusing API server never delays a job.
/// </summary>
internal sealed partial class KubernetesAutoscaler(ScalingSettings settings, WorkerDeployment workers, ILogger log)
    : BackgroundService,
        IAutoscaler
{
    private const int MaxProblemLength = 600;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan RoundTimeout = TimeSpan.FromSeconds(30);

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private volatile Backlog? backlog;
    private volatile string? problem;
    private ScalingPolicy? policy;

    public string? Problem => problem;

    /// <summary>
    /// Adds the autoscaler, with the pod's service account. Inlining this would load the Kubernetes client on every node.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void AddTo(IServiceCollection services, ScalingSettings settings)
    {
        if (!KubernetesClientConfiguration.IsInCluster())
        {
            throw new InputException(
                ScalingSettings.DeploymentOption,
                "this coordinator is not in a Kubernetes pod with a service account token",
                "Install it with the Helm chart, or leave the option out."
            );
        }

        services
            .AddSingleton(_ => new WorkerDeployment(
                KubernetesClientConfiguration.InClusterConfig(),
                settings.Deployment
            ))
            .AddSingleton<IAutoscaler>(provider => new KubernetesAutoscaler(
                settings,
                provider.GetRequiredService<WorkerDeployment>(),
                provider.GetRequiredService<ILoggerFactory>().CreateLogger(Product.Name)
            ))
            .AddHostedService(provider => (KubernetesAutoscaler)provider.GetRequiredService<IAutoscaler>());
    }

    public void Observe(Backlog? current) => backlog = current;

    /// <summary>Runs one round of scaling. A failure becomes the <see cref="Problem"/>, and the next round tries again.</summary>
    public async Task Reconcile(TimeSpan now, CancellationToken stop)
    {
        if (backlog is not { } current)
        {
            (policy, problem) = (null, null);
            return;
        }

        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timeout.CancelAfter(RoundTimeout);
        try
        {
            Report(await Adjust(now, current, timeout.Token));
        }
        catch (HttpOperationException refusal)
        {
            Report($"The workers cannot be scaled, because Kubernetes refuses: {WorkerDeployment.ReasonFor(refusal)}");
        }
        catch (Exception fault) when (!stop.IsCancellationRequested)
        {
            string cause = fault is OperationCanceledException ? "the request timed out" : fault.Message.TrimEnd('.');
            Report(
                $"The workers cannot be scaled, because the Kubernetes API server gives no usable answer: {cause}. "
                    + "Check that networkPolicy.apiServerPorts includes its port."
            );
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval);
        while (await timer.WaitForNextTickAsync(stoppingToken))
            await Reconcile(clock.Elapsed, stoppingToken);
    }

    private static int TasksOn(V1Pod pod, Backlog current) =>
        current
            .Workers.Where(worker => worker.Status != NodeStatus.Lost)
            .Where(worker =>
                new Uri($"tcp://{AkkaAddress.Plain(worker.Address)}").Host.Trim('[', ']') == pod.Status?.PodIP
            )
            .Sum(worker => worker.Load.Tasks);

    [LoggerMessage(LogLevel.Information, "Scaled the workers from {From} to {To}, for a backlog of {Items} items.")]
    private static partial void LogScaled(ILogger log, int from, int to, int items);

    [LoggerMessage(LogLevel.Warning, "{Problem}")]
    private static partial void LogProblem(ILogger log, string problem);

    /// <returns>The reason why workers that were asked for are not running, if there is one.</returns>
    private async Task<string?> Adjust(TimeSpan now, Backlog current, CancellationToken cancellation)
    {
        V1Deployment deployment = await workers.Read(cancellation);
        int replicas = deployment.Spec.Replicas ?? 0;
        int target = (policy ??= new(settings)).Decide(now, current, replicas);
        if (target > 0 && target < replicas)
        {
            foreach (V1Pod pod in await workers.ListPods(deployment, cancellation))
                await workers.SetDeletionCost(pod, TasksOn(pod, current), cancellation);
        }

        if (target != replicas)
        {
            await workers.Scale(target, cancellation);
            LogScaled(log, replicas, target, current.Items);
        }

        return (deployment.Status?.ReadyReplicas ?? 0) >= Math.Min(replicas, target)
            ? null
            : StalledPods.Explain(deployment, await workers.ListPods(deployment, cancellation), DateTime.UtcNow);
    }

    private void Report(string? found)
    {
        found = found is null ? null : $"{Faults.Cut(found, MaxProblemLength).TrimEnd('.', ' ')}.";
        if (found is not null && found != problem)
            LogProblem(log, found);
        problem = found;
    }
}
