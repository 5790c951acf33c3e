using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using DtiCluster.Server.Guards;
using DtiCluster.Server.Hosting;
using DtiCluster.Server.Tests.Support;

namespace DtiCluster.Server.Tests.Guards;

public sealed class RequestGuardTests : ApiFixture
{
    [Theory]
    [InlineData(null, "needs its token")]
    [InlineData(Token + "x", "not this cluster's token")]
    public async Task Every_route_of_the_API_needs_the_token(string? token, string detail)
    {
        JsonObject routes = (await Get("openapi.json"))["paths"]!.AsObject();
        Assert.True(routes.Count >= 6);
        Client.DefaultRequestHeaders.Authorization = token is null ? null : new("Bearer", token);

        foreach ((string path, JsonNode? methods) in routes)
        {
            foreach ((string method, _) in methods!.AsObject())
                await AssertRefused(
                    HttpStatusCode.Unauthorized,
                    detail,
                    Client.SendAsync(new(new(method), path.Replace("{id}", FakeCluster.JobId)))
                );
        }
    }

    [Theory]
    [InlineData("input")]
    [InlineData("output")]
    [InlineData("mask")]
    [InlineData("bval")]
    [InlineData("bvec")]
    [InlineData("grad")]
    [InlineData("steps")]
    public async Task A_path_outside_the_roots_makes_no_job(string field)
    {
        string link = File.CreateSymbolicLink(Folder["data/link"], Folder.Write("private/file", "secret")).FullName;
        JsonObject body = Submission();
        body[field] = field == "steps" ? new JsonArray($"track seeds={link}") : link;

        await AssertRefused(HttpStatusCode.BadRequest, "outside the node's data roots", Submit(body));

        Assert.Empty(Cluster.Keys);
    }

    [Fact]
    public async Task An_oversized_request_is_refused()
    {
        JsonObject body = Submission();
        body["participants"] = new JsonArray(new string('1', RequestGuards.MaxBodyBytes));
        Client.DefaultRequestHeaders.ExpectContinue = true;
        await AssertRefused(HttpStatusCode.RequestEntityTooLarge, "64 KiB", Submit(body));

        Client.DefaultRequestHeaders.Add("Padding", new string('x', NodeHost.MaxHeaderBytes));
        Assert.Equal(HttpStatusCode.RequestHeaderFieldsTooLarge, (await Client.GetAsync("/api/v1/jobs")).StatusCode);
        Assert.Empty(Cluster.Keys);
    }

    [Theory]
    [InlineData("Origin", "https://elsewhere.example", "other origins")]
    [InlineData("Origin", "http://127.0.0.1:1", "other origins")]
    [InlineData("Origin", "null", "other origins")]
    [InlineData("Host", "rebound.example", "only as localhost")]
    public async Task A_page_from_elsewhere_cannot_submit_to_an_open_loopback_node(
        string header,
        string value,
        string detail
    )
    {
        await using TestHost open = await Cluster.Serve(TestHost.Loopback, Folder["data"]);
        using HttpClient page = open.Client();
        page.DefaultRequestHeaders.Add(header, value);

        await AssertRefused(HttpStatusCode.Forbidden, detail, page.PostAsJsonAsync("/api/v1/jobs", Submission()));

        Assert.Empty(Cluster.Keys);
        page.DefaultRequestHeaders.Clear();
        page.DefaultRequestHeaders.Add("Origin", open.Address.GetLeftPart(UriPartial.Authority));
        Assert.Equal(HttpStatusCode.Created, (await page.PostAsJsonAsync("/api/v1/jobs", Submission())).StatusCode);
    }

    [Fact]
    public Task An_HTML_form_cannot_submit_a_job() =>
        AssertRefused(
            HttpStatusCode.UnsupportedMediaType,
            "application/json",
            Client.PostAsync("/api/v1/jobs", new StringContent(Submission().ToJsonString()))
        );

    [Theory]
    [InlineData("0.0.0.0")]
    [InlineData("coordinator-0.coordinators")]
    public void Beyond_loopback_a_node_requires_secrets_or_the_insecure_flag(string host)
    {
        var settings = new WebSettings(host, 0);

        Assert.Contains(
            "needs certificates",
            Assert.Throws<InputException>(() => NodeHost.CreateBuilder(settings)).Message
        );
        Assert.Contains("needs a token", Assert.Throws<InputException>(settings.CheckApiIsSecured).Message);
        (settings with { Insecure = true }).CheckPeersAreSecured();
        (settings with { Insecure = true }).CheckApiIsSecured();
    }

    [Fact]
    public void A_token_is_never_printed()
    {
        Assert.DoesNotContain(Token, (TestHost.Loopback with { Token = new(Token, "file") }).ToString());
        Assert.DoesNotContain(
            "guessable",
            Assert.Throws<InputException>(() => new AccessToken("guessable", "file")).Message
        );
    }
}
