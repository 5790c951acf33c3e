using System.Net;
using System.Net.Security;
using DtiCluster.Server.Guards;
using DtiCluster.Server.Hosting;
using DtiCluster.Server.Tests.Support;
using Microsoft.AspNetCore.Builder;

namespace DtiCluster.Server.Tests.Guards;

public sealed class CertificateTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly NodeCertificates ours;

    public CertificateTests() => ours = Make("ours");

    [Fact]
    public async Task A_peer_is_served_on_every_new_connection()
    {
        await using TestHost host = await Start(ours);
        using HttpClient peer = host.Client(ours.ClientOptions());

        // Later connections resume the first one's TLS session.
        peer.DefaultRequestHeaders.ConnectionClose = true;
        for (int connection = 0; connection < 3; connection++)
            Assert.Equal("voxels", await peer.GetStringAsync("/peers/part"));
    }

    [Fact]
    public async Task Without_a_certificate_the_probes_answer_and_peer_routes_refuse()
    {
        await using TestHost host = await Start(ours);
        using HttpClient client = host.Client(
            new() { CertificateChainPolicy = NodeCertificates.TrustPolicy(ours.Authorities) }
        );

        Assert.Equal("live\n", await client.GetStringAsync("/healthz/live"));
        Assert.Equal(HttpStatusCode.Forbidden, (await client.GetAsync("/peers/part")).StatusCode);
    }

    [Fact]
    public async Task Another_clusters_certificate_is_refused()
    {
        await using TestHost host = await Start(ours);
        using HttpClient stranger = host.Client(
            (Make("theirs") with { Authorities = ours.Authorities }).ClientOptions()
        );

        Assert.Equal("live\n", await stranger.GetStringAsync("/healthz/live"));
        for (int connection = 0; connection < 3; connection++)
            await Assert.ThrowsAsync<HttpRequestException>(() => stranger.GetStringAsync("/peers/part"));
    }

    [Fact]
    public async Task A_node_does_not_trust_another_clusters_server()
    {
        await using TestHost host = await Start(Make("theirs"));
        using HttpClient peer = host.Client(ours.ClientOptions());

        var fault = await Assert.ThrowsAsync<HttpRequestException>(() => peer.GetAsync("/healthz/live"));
        Assert.Equal(HttpRequestError.SecureConnectionError, fault.HttpRequestError);
    }

    [Fact]
    public async Task Old_and_new_certificates_work_together_while_both_authorities_are_listed()
    {
        Make("new");
        string both = File.ReadAllText(folder["ours/ca.crt"]) + File.ReadAllText(folder["new/ca.crt"]);
        folder.Write("ours/ca.crt", both);
        folder.Write("new/ca.crt", both);

        await using TestHost host = await Start(NodeCertificates.Load(folder["ours"]));
        SslClientAuthenticationOptions renewed = NodeCertificates.Load(folder["new"]).ClientOptions();
        Assert.Equal("voxels", await host.Client(renewed).GetStringAsync("/peers/part"));
    }

    [Theory]
    [InlineData("ca.crt", "did not sign")]
    [InlineData("tls.key", "not a certificate and its key")]
    public void Files_from_two_sets_are_refused_at_the_start(string file, string cause)
    {
        Make("theirs");
        File.Copy(folder[$"theirs/{file}"], folder[$"ours/{file}"], overwrite: true);
        Assert.Contains(cause, Assert.Throws<InputException>(() => NodeCertificates.Load(folder["ours"])).Message);
    }

    [Fact]
    public void An_expired_certificate_is_named() =>
        Assert.Contains("expired", Assert.Throws<InputException>(() => Make("old", days: -1)).Message);

    [Fact]
    public void Secrets_are_private_and_never_replaced()
    {
        string token = File.ReadAllText(folder["ours/token"]);

        Assert.Throws<InputException>(() => Make("ours"));

        Assert.Equal(token, File.ReadAllText(folder["ours/token"]));
        Assert.True(ours.Certificate.MatchesHostname("coordinator.example"));
        if (OperatingSystem.IsWindows())
            return;
        foreach (string secret in (string[])["token", "tls.key"])
            Assert.Equal(
                UnixFileMode.UserRead | UnixFileMode.UserWrite,
                File.GetUnixFileMode(folder[$"ours/{secret}"])
            );
    }

    public void Dispose() => folder.Dispose();

    private static Task<TestHost> Start(NodeCertificates certificates) =>
        TestHost.Start(TestHost.Loopback with { Certificates = certificates }, app =>
        {
            app.MapProbes(() => true);
            app.MapPeerGroup("/peers").MapGet("/part", () => "voxels");
        });

    private NodeCertificates Make(string name, int days = 1)
    {
        ClusterSecrets.Write(folder[name], ["coordinator.example"], DateTimeOffset.UtcNow.AddDays(days));
        return NodeCertificates.Load(folder[name]);
    }
}
