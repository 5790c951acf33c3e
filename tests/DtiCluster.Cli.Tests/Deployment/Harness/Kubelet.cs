using System.Collections.Concurrent;
using DtiCluster.Testing.Nodes;
using k8s;
using k8s.Models;

namespace DtiCluster.Cli.Tests.Deployment.Harness;

/// <summary>
/// Stands in for the kubelet of a single machine, and for the cluster's DNS and storage provisioner. It runs the pods
/// that the real scheduler assigns to it as real processes. It enforces no resource limits and no NetworkPolicy.
/// </summary>
internal sealed class Kubelet(ControlPlane controlPlane, PrivateNetwork network) : IAsyncDisposable
{
    public const int Cores = 16;

    private const string NodeName = "machine";

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(500);

    private readonly TempFolder folder = new();
    private readonly ConcurrentDictionary<string, RunningPod> pods = [];
    private readonly CancellationTokenSource stop = new();
    private Task loop = Task.CompletedTask;

    /// <summary>Every pod that has been started, in order, including those that have ended.</summary>
    public IEnumerable<RunningPod> Pods => pods.Values.OrderBy(pod => pod.Manifest.CreationTimestamp());

    private Kubernetes Api => controlPlane.Api;

    public async Task Start()
    {
        Dictionary<string, ResourceQuantity> capacity = new()
        {
            ["cpu"] = new($"{Cores}"),
            ["memory"] = new("64Gi"),
            ["pods"] = new("100"),
        };
        V1Node node = await Api.CoreV1.CreateNodeAsync(
            new()
            {
                Metadata = new()
                {
                    Name = NodeName,
                    Labels = new Dictionary<string, string> { ["kubernetes.io/hostname"] = NodeName },
                },
                Status = new() { Capacity = capacity, Conditions = [new() { Type = "Ready", Status = "True" }] },
            }
        );

        // Admission taints every new node as not ready.
        await Api.CoreV1.PatchNodeAsync(new("""{"spec":{"taints":null}}""", V1Patch.PatchType.MergePatch), node.Name());
        loop = Task.Run(Poll);
    }

    /// <summary>The folder behind a claim. Like a new cloud disk, it starts out writable only by root.</summary>
    public string ClaimFolder(string @namespace, string claim) =>
        Directory.CreateDirectory(folder[$"claims/{@namespace}/{claim}"]).FullName;

    /// <summary>Fails the test if the stand-in itself has failed, which would otherwise show only as a timeout.</summary>
    public void AssertHealthy()
    {
        foreach (Task task in Pods.Select(pod => pod.Completion).Append(loop).Where(task => task.IsFaulted))
            Assert.Fail($"{task.Exception}");
    }

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await loop.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        foreach (RunningPod pod in Pods)
            await pod.DisposeAsync();
        stop.Dispose();
        folder.Dispose();
    }

    private async Task Poll()
    {
        using var timer = new PeriodicTimer(PollInterval);
        while (await timer.WaitForNextTickAsync(stop.Token))
        {
            await ProvisionVolumes();
            await PublishNames();
            foreach (
                V1Pod pod in (
                    await Api.CoreV1.ListPodForAllNamespacesAsync(fieldSelector: $"spec.nodeName={NodeName}")
                ).Items
            )
            {
                RunningPod running = pods.GetOrAdd(pod.Uid(), _ => Launch(pod));
                if (pod.DeletionTimestamp() is not null)
                    running.Terminate();
            }
        }
    }

    private RunningPod Launch(V1Pod pod)
    {
        var volumes = new PodVolumes(controlPlane, pod, folder[$"pods/{pod.Uid()}"], claim =>
            ClaimFolder(pod.Namespace(), claim)
        );
        return new(Api, network.Hub, new Sandbox(Api, pod, network.AddHost(), volumes, EtcFolder(pod.Namespace())));
    }

    private async Task ProvisionVolumes()
    {
        foreach (
            V1PersistentVolumeClaim claim in (await Api.CoreV1.ListPersistentVolumeClaimForAllNamespacesAsync()).Items
        )
        {
            string marker = folder[$"provisioned/{claim.Uid()}"];
            if (File.Exists(marker))
                continue;
            File.WriteAllText(marker, "");
            await Api.CoreV1.CreatePersistentVolumeAsync(
                new()
                {
                    Metadata = new() { Name = claim.Uid() },
                    Spec = new()
                    {
                        AccessModes = claim.Spec.AccessModes,
                        Capacity = claim.Spec.Resources.Requests,
                        HostPath = new() { Path = ClaimFolder(claim.Namespace(), claim.Name()) },
                        ClaimRef = new() { Name = claim.Name(), NamespaceProperty = claim.Namespace() },
                    },
                }
            );
        }
    }

    /// <summary>Writes each namespace's hosts file from its EndpointSlices. A Service's name leads to one ready pod.</summary>
    private async Task PublishNames()
    {
        V1EndpointSliceList slices = await Api.DiscoveryV1.ListEndpointSliceForAllNamespacesAsync();
        foreach (IGrouping<string, V1EndpointSlice> group in slices.Items.GroupBy(slice => slice.Namespace()))
        {
            List<string> lines = ["127.0.0.1 localhost"];
            foreach (V1EndpointSlice slice in group)
            {
                string service = slice.GetLabel("kubernetes.io/service-name");
                V1Endpoint[] ready = [.. slice.Endpoints?.Where(endpoint => endpoint.Conditions.Ready == true) ?? []];
                lines.AddRange(ready.Take(1).Select(endpoint => $"{endpoint.Addresses[0]} {service}"));
                lines.AddRange(
                    ready
                        .Where(endpoint => endpoint.Hostname is not null)
                        .Select(endpoint => $"{endpoint.Addresses[0]} {endpoint.Hostname}.{service}")
                );
            }

            string hosts = Path.Combine(EtcFolder(group.Key), "hosts");
            File.WriteAllLines($"{hosts}.new", lines);
            File.Move($"{hosts}.new", hosts, overwrite: true);
        }
    }

    /// <summary>The folder with the files that a namespace's containers see in /etc.</summary>
    private string EtcFolder(string @namespace)
    {
        string etc = folder[$"etc/{@namespace}"];
        if (!Directory.Exists(etc))
        {
            folder.Write($"etc/{@namespace}/nsswitch.conf", "hosts: files\n");
            folder.Write($"etc/{@namespace}/passwd", "app:x:1654:1654::/home/app:\npostgres:x:999:999::/tmp:\n");
        }

        return etc;
    }
}
