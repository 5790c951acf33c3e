using k8s.Models;

namespace DtiCluster.Server.Scaling;

/// <summary>Explains why workers that have been asked for are not running, from what Kubernetes reports.</summary>
internal static class StalledPods
{
    /// <summary>The time that a pod may take to pull its image and join the cluster before it counts as stalled.</summary>
    private static readonly TimeSpan StartTime = TimeSpan.FromMinutes(2);

    /// <summary>The reasons for which every container waits briefly.</summary>
    private static readonly string[] NormalReasons = ["ContainerCreating", "PodInitializing"];

    /// <summary>Returns the explanation as a sentence, or null if the pods are ready or are starting normally.</summary>
    public static string? Explain(V1Deployment deployment, IEnumerable<V1Pod> pods, DateTime utcNow)
    {
        if (
            deployment.Status?.Conditions?.FirstOrDefault(condition =>
                condition is { Type: "ReplicaFailure", Status: "True" }
            ) is
            { } failure
        )
            return $"Kubernetes cannot create a worker's pod: {failure.Message}";

        (V1Pod Pod, string? Cause)[] stalled =
        [
            .. pods.OrderBy(pod => pod.Name(), StringComparer.Ordinal)
                .Select(pod => (Pod: pod, Cause: Cause(pod, utcNow)))
                .Where(found => found.Cause is not null),
        ];
        return stalled is [var first, ..]
            ? $"{stalled.Length} of {deployment.Spec.Replicas} workers cannot start. The pod {first.Pod.Name()} {first.Cause}"
            : null;
    }

    private static string? Cause(V1Pod pod, DateTime utcNow)
    {
        V1PodCondition? Condition(string type) =>
            pod.Status?.Conditions?.FirstOrDefault(condition => condition.Type == type);

        if (Condition("Ready")?.Status == "True")
            return null;
        if (Condition("PodScheduled") is { Status: "False" } unscheduled)
            return $"is Pending: {unscheduled.Message}";
        if (
            pod.Status?.ContainerStatuses?.FirstOrDefault() is { State.Waiting: { } waiting } container
            && !NormalReasons.Contains(waiting.Reason)
        )
        {
            return container.LastState?.Terminated is { } exit
                ? $"keeps stopping, most recently with exit status {exit.ExitCode} ({exit.Reason}). See `kubectl logs --previous {pod.Name()}`."
                : $"is in {waiting.Reason}: {waiting.Message}";
        }

        return utcNow - pod.CreationTimestamp() > StartTime
            ? $"is {pod.Status?.Phase} but not ready. See `kubectl describe pod {pod.Name()}`."
            : null;
    }
}
