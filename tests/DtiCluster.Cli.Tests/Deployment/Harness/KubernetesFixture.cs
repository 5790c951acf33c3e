using DtiCluster.Testing.Nodes;
using Xunit.Abstractions;

namespace DtiCluster.Cli.Tests.Deployment.Harness;

/// <summary>One Kubernetes cluster for all the tests of a collection. It starts when the first test asks for it.</summary>
public sealed class KubernetesFixture : IAsyncLifetime
{
    private static readonly string[] OtherPrograms = ["bwrap", "pkill", "setpriv"];

    private Task? started;

    internal PrivateNetwork Network { get; private set; } = null!;

    internal ControlPlane ControlPlane { get; private set; } = null!;

    internal Kubelet Kubelet { get; private set; } = null!;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (started is null)
            return;
        await Kubelet.DisposeAsync();
        ControlPlane.Dispose();
        Network.Dispose();
    }

    /// <summary>Creates a namespace for one test, or skips the test if this machine cannot run the cluster.</summary>
    internal async Task<TestNamespace> CreateNamespace(string name, ITestOutputHelper log)
    {
        foreach (string program in ControlPlane.Programs.Concat(OtherPrograms))
            Surroundings.Require(program);
        Surroundings.SkipUnless(Postgres.Programs is not null, "PostgreSQL is not installed");
        Surroundings.SkipUnless(PrivateNetwork.IsPossible, "network namespaces cannot be made");
        await (started ??= Start());
        var created = new TestNamespace(ControlPlane, Kubelet, name, log);
        await created.Create();
        return created;
    }

    private async Task Start()
    {
        Network = new();
        ControlPlane = new(Network);
        Kubelet = new(ControlPlane, Network);
        await ControlPlane.Start();
        await Kubelet.Start();
    }
}
