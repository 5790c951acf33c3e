using System.Globalization;
using System.Net;
using System.Text.Json;
using k8s;
using k8s.Autorest;
using k8s.Models;

namespace DtiCluster.Server.Scaling;

/// <summary>The workers' Deployment and its pods. These four requests are all that the chart's Role allows.</summary>
internal sealed class WorkerDeployment(KubernetesClientConfiguration configuration, string name) : IDisposable
{
    /// <summary>When a ReplicaSet shrinks, it removes the pods with the lowest value of this annotation first.</summary>
    public const string DeletionCost = "controller.kubernetes.io/pod-deletion-cost";

    private const string FieldManager = "dticluster";

    private readonly Kubernetes client = new(configuration);

    /// <summary>Returns the API server's own explanation of a refusal, or else the HTTP status.</summary>
    public static string ReasonFor(HttpOperationException refusal)
    {
        string status = $"HTTP status {(int)refusal.Response.StatusCode}";
        try
        {
            return KubernetesJson.Deserialize<V1Status>(refusal.Response.Content)?.Message ?? status;
        }
        catch (JsonException)
        {
            return status;
        }
    }

    public Task<V1Deployment> Read(CancellationToken cancellation) =>
        client.AppsV1.ReadNamespacedDeploymentAsync(name, configuration.Namespace, cancellationToken: cancellation);

    /// <summary>Lists the pods that count as replicas, which excludes those that are terminating or have ended.</summary>
    public async Task<V1Pod[]> ListPods(V1Deployment deployment, CancellationToken cancellation)
    {
        V1PodList pods = await client.CoreV1.ListNamespacedPodAsync(
            configuration.Namespace,
            labelSelector: string.Join(
                ',',
                deployment.Spec.Selector.MatchLabels.Select(label => $"{label.Key}={label.Value}")
            ),
            cancellationToken: cancellation
        );
        return
        [
            .. pods.Items.Where(pod =>
                pod.DeletionTimestamp() is null && pod.Status?.Phase is not ("Failed" or "Succeeded")
            ),
        ];
    }

    public async Task SetDeletionCost(V1Pod pod, int cost, CancellationToken cancellation)
    {
        string text = cost.ToString(CultureInfo.InvariantCulture);
        if (text == (pod.GetAnnotation(DeletionCost) ?? "0"))
            return;
        try
        {
            await client.CoreV1.PatchNamespacedPodAsync(
                Merge(
                    new { metadata = new { annotations = new Dictionary<string, string> { [DeletionCost] = text } } }
                ),
                pod.Name(),
                configuration.Namespace,
                fieldManager: FieldManager,
                cancellationToken: cancellation
            );
        }
        catch (HttpOperationException refusal) when (refusal.Response.StatusCode == HttpStatusCode.NotFound)
        {
            // The pod has been deleted since it was listed.
        }
    }

    public Task Scale(int replicas, CancellationToken cancellation) =>
        client.AppsV1.PatchNamespacedDeploymentScaleAsync(
            Merge(new { spec = new { replicas } }),
            name,
            configuration.Namespace,
            fieldManager: FieldManager,
            cancellationToken: cancellation
        );

    public void Dispose() => client.Dispose();

    private static V1Patch Merge(object fields) => new(JsonSerializer.Serialize(fields), V1Patch.PatchType.MergePatch);
}
