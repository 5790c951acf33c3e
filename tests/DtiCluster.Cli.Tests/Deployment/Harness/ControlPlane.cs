using System.Net.Sockets;
using DtiCluster.Server.Guards;
using DtiCluster.Testing.Nodes;
using k8s;
using k8s.Autorest;
using k8s.Models;

namespace DtiCluster.Cli.Tests.Deployment.Harness;

/// <summary>
/// A real etcd, API server, controller manager and scheduler, on the hub of a private network. They cannot reach this
/// machine's own network, and no command of a test can reach any other cluster.
/// </summary>
internal sealed class ControlPlane(PrivateNetwork network) : IDisposable
{
    public const int Port = 6443;
    public const string Administrator = "administrator";

    /// <summary>A user who has no rights until a namespace grants them.</summary>
    public const string Researcher = "researcher";

    public static readonly string[] Programs =
    [
        "etcd",
        "kube-apiserver",
        "kube-controller-manager",
        "kube-scheduler",
        "kubectl",
        "helm",
    ];

    private const string Etcd = "http://127.0.0.1:2379";

    private readonly TempFolder folder = new();
    private readonly List<Child> servers = [];

    /// <summary>The administrator's client.</summary>
    public Kubernetes Api { get; private set; } = null!;

    private string Url => $"https://{network.Hub.Address}:{Port}";

    public async Task Start()
    {
        ClusterSecrets.Write(folder["pki"], [network.Hub.Address], DateTimeOffset.UtcNow.AddDays(1));
        (string authority, string key) = (folder["pki/ca.crt"], folder["pki/tls.key"]);
        string tokens = folder.Write(
            "tokens.csv",
            $"{AddUser(Administrator)},{Administrator},1,system:masters\n{AddUser(Researcher)},{Researcher},2\n"
        );
        Serve("etcd", $"--data-dir={folder["etcd"]}", "--unsafe-no-fsync", "--log-level=error");
        Serve(
            "kube-apiserver",
            $"--etcd-servers={Etcd}",
            $"--bind-address={network.Hub.Address}",
            $"--advertise-address={network.Hub.Address}",
            $"--secure-port={Port}",
            $"--tls-cert-file={folder["pki/tls.crt"]}",
            $"--tls-private-key-file={key}",
            $"--token-auth-file={tokens}",
            "--authorization-mode=RBAC",
            $"--service-account-issuer={Url}",
            $"--service-account-key-file={key}",
            $"--service-account-signing-key-file={key}",
            "--service-cluster-ip-range=10.78.0.0/24",
            "--endpoint-reconciler-type=none"
        );
        Api = new(Configuration());
        await Wait.Until("the API server", IsReady);

        string[] common = [$"--kubeconfig={KubeConfig(Administrator)}", "--leader-elect=false", "--secure-port=0"];
        Serve("kube-scheduler", common);

        // The stand-in kubelet renews no lease, so the node lifecycle controller would evict its pods.
        Serve(
            "kube-controller-manager",
            [
                .. common,
                $"--root-ca-file={authority}",
                "--controllers=*,-node-lifecycle-controller",
                "--pvclaimbinder-sync-period=1s",
            ]
        );
    }

    /// <summary>The settings of a client in this process. The default is to act as the administrator.</summary>
    public KubernetesClientConfiguration Configuration(string? token = null)
    {
        var configuration = KubernetesClientConfiguration.BuildConfigFromConfigFile(KubeConfig(Administrator));
        configuration.AccessToken = token ?? configuration.AccessToken;
        configuration.FirstMessageHandlerSetup = handler => handler.ConnectFrom(network.Hub);
        return configuration;
    }

    public async Task<string> ServiceAccountToken(string @namespace, string account) =>
        (
            await Api.CoreV1.CreateNamespacedServiceAccountTokenAsync(
                new Authenticationv1TokenRequest { Spec = new() { Audiences = [] } },
                account,
                @namespace
            )
        )
            .Status
            .Token;

    /// <summary>Runs helm or kubectl at the top of the checkout, expects that exit status, and returns the output.</summary>
    public async Task<string> Run(string user, string[] command, int status = 0)
    {
        using var child = new Child(
            network.Hub.Command(command),
            Surroundings.Checkout,
            new Dictionary<string, string>
            {
                ["KUBECONFIG"] = KubeConfig(user),
                ["HOME"] = folder.Root,
                ["NO_PROXY"] = "*",
            }
        );
        int actual = await child.Exit(2 * Wait.Long);
        Assert.True(actual == status, $"`{string.Join(' ', command)}` exited with status {actual}:\n{child.Output}");
        return child.Output;
    }

    public void Dispose()
    {
        Api?.Dispose();
        servers.ForEach(server => server.Dispose());
        folder.Dispose();
    }

    private string KubeConfig(string user) => folder[$"{user}.yaml"];

    /// <returns>The user's token.</returns>
    private string AddUser(string user)
    {
        string token = AccessToken.Generate();
        File.WriteAllText(
            KubeConfig(user),
            $$"""
            apiVersion: v1
            kind: Config
            clusters: [{ name: test, cluster: { server: "{{Url}}", certificate-authority: "{{folder[
                "pki/ca.crt"
            ]}}" } }]
            users: [{ name: test, user: { token: "{{token}}" } }]
            contexts: [{ name: test, context: { cluster: test, user: test } }]
            current-context: test
            """
        );
        return token;
    }

    private void Serve(string program, params string[] options) =>
        servers.Add(
            new(
                network.Hub.Command([program, .. options]),
                folder.Root,
                new Dictionary<string, string> { ["NO_PROXY"] = "*" }
            )
        );

    private async Task<bool> IsReady()
    {
        Assert.All(servers, server => Assert.False(server.HasExited, server.Output));
        try
        {
            // The API server creates this role near the end of its start-up.
            await Api.RbacAuthorizationV1.ReadClusterRoleAsync("system:kube-scheduler");
            return true;
        }
        catch (Exception fault) when (fault is HttpRequestException or HttpOperationException or SocketException)
        {
            return false;
        }
    }
}
