using System.Diagnostics;
using System.Text;
using DtiCluster.Testing.Nodes;
using k8s;
using k8s.Models;
using Xunit.Abstractions;

namespace DtiCluster.Cli.Tests.Deployment.Harness;

/// <summary>
/// A namespace that enforces the restricted Pod Security profile. Its commands run as a researcher who administers
/// this namespace and has no cluster-wide rights.
/// </summary>
internal sealed class TestNamespace(ControlPlane controlPlane, Kubelet kubelet, string name, ITestOutputHelper log)
    : IAsyncDisposable
{
    private readonly Stopwatch clock = Stopwatch.StartNew();

    public string Name => name;

    public Kubernetes Api => controlPlane.Api;

    /// <summary>Every pod that has been started here, in order, including those that have been deleted.</summary>
    public IEnumerable<RunningPod> Pods => kubelet.Pods.Where(pod => pod.Manifest.Namespace() == name);

    public async Task Create()
    {
        await Api.CoreV1.CreateNamespaceAsync(
            new()
            {
                Metadata = new()
                {
                    Name = name,
                    Labels = new Dictionary<string, string> { ["pod-security.kubernetes.io/enforce"] = "restricted" },
                },
            }
        );
        await Api.RbacAuthorizationV1.CreateNamespacedRoleBindingAsync(
            new()
            {
                Metadata = new() { Name = ControlPlane.Researcher },
                RoleRef = new()
                {
                    ApiGroup = V1ClusterRole.KubeGroup,
                    Kind = V1ClusterRole.KubeKind,
                    Name = "admin",
                },
                Subjects = [new() { Kind = "User", Name = ControlPlane.Researcher }],
            },
            name
        );

        // The controller manager fills in the admin role, and gives each namespace an account and a certificate.
        await Until("the namespace", async () =>
            (await Api.RbacAuthorizationV1.ReadClusterRoleAsync("admin")).Rules?.Any(rule =>
                rule.Resources.Contains("secrets")
            ) == true
            && (await Api.CoreV1.ListNamespacedServiceAccountAsync(name)).Items.Count > 0
            && (await Api.CoreV1.ListNamespacedConfigMapAsync(name)).Items.Count > 0
        );
    }

    /// <summary>Runs a helm or kubectl command, whose words are separated by spaces, and returns its output.</summary>
    public async Task<string> Run(string command, int status = 0, string user = ControlPlane.Researcher)
    {
        string output = await controlPlane.Run(user, [.. command.Split(' '), "--namespace", name], status);
        log.WriteLine($"{clock.Elapsed:mm\\:ss} {command}");
        return output;
    }

    public async Task Until(string what, Func<Task<bool>> condition)
    {
        await Wait.Until(what, () =>
        {
            kubelet.AssertHealthy();
            return condition();
        });
        log.WriteLine($"{clock.Elapsed:mm\\:ss} Waited for {what}.");
    }

    public string ClaimFolder(string claim) => kubelet.ClaimFolder(name, claim);

    /// <summary>Makes a claim's folder like a lab's share, to which only that group may write.</summary>
    public string Share(string claim, int group)
    {
        Child.Run("chgrp", $"{group}", ClaimFolder(claim));
        Child.Run("chmod", "2770", ClaimFolder(claim));
        return ClaimFolder(claim);
    }

    /// <summary>The latest pod of that name.</summary>
    public RunningPod Pod(string pod) => Pods.Last(found => found.Manifest.Name() == pod);

    /// <summary>The workers' pods that exist now, including those that are terminating.</summary>
    public async Task<IList<V1Pod>> WorkerPods() =>
        (await Api.CoreV1.ListNamespacedPodAsync(name, labelSelector: "app.kubernetes.io/component=worker")).Items;

    public async Task<int> WorkerReplicas() =>
        (await Api.AppsV1.ReadNamespacedDeploymentAsync("worker", name)).Spec.Replicas!.Value;

    public async Task<string> Secret(string secret, string key) =>
        Encoding.UTF8.GetString((await Api.CoreV1.ReadNamespacedSecretAsync(secret, name)).Data[key]);

    public async ValueTask DisposeAsync()
    {
        log.WriteLine(await Run("kubectl get pods,events"));
        foreach (RunningPod pod in Pods)
            log.WriteLine($"--- {pod.Manifest.Name()} at {pod.Address}\n{pod.Logs}");

        // The next test needs the machine's cores.
        await Api.CoreV1.DeleteNamespaceAsync(name);
        await Run("kubectl delete deployments,statefulsets,jobs,pods --all", user: ControlPlane.Administrator);
        kubelet.AssertHealthy();
    }
}
