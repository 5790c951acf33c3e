using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using DtiCluster.Server.Guards;

namespace DtiCluster.Server.Tests.Support;

/// <summary>The base of tests that call a coordinator's routes, in front of a fake cluster, with the token.</summary>
public abstract class ApiFixture : IAsyncLifetime
{
    private protected const string Token = "a-token-for-these-tests";

    private protected TempFolder Folder { get; } = new();

    private protected FakeCluster Cluster { get; } = new();

    private protected TestHost Host { get; private set; } = null!;

    private protected HttpClient Client { get; private set; } = null!;

    private protected string Input => Folder["data/scan.nii"];

    private protected string Output => Folder["data/out"];

    public async Task InitializeAsync()
    {
        File.WriteAllText(Input, "voxels");
        await Listen(port: 0);
        Client = Host.Client();
        Client.DefaultRequestHeaders.Authorization = new("Bearer", Token);
    }

    public async Task DisposeAsync()
    {
        Client.Dispose();
        await Host.DisposeAsync();
        Folder.Dispose();
    }

    private protected static async Task AssertRefused(
        HttpStatusCode status,
        string detail,
        Task<HttpResponseMessage> call
    )
    {
        using HttpResponseMessage response = await call;
        Assert.Equal(status, response.StatusCode);
        Assert.Contains(detail, (string?)(await response.Content.ReadFromJsonAsync<JsonNode>())!["detail"]);
    }

    private protected async Task Listen(int port) =>
        Host = await Cluster.Serve(
            TestHost.Loopback with
            {
                Port = port,
                Token = new AccessToken(Token, "the test"),
            },
            Folder["data"]
        );

    private protected JsonObject Submission() =>
        new()
        {
            ["input"] = Input,
            ["output"] = Output,
            ["steps"] = new JsonArray("smooth fwhm=6", "maps"),
        };

    private protected Task<HttpResponseMessage> Submit(JsonObject body) => Client.PostAsJsonAsync("/api/v1/jobs", body);

    private protected async Task<JsonNode> Get(string route) =>
        (await Client.GetFromJsonAsync<JsonNode>($"/api/v1/{route}"))!;
}
