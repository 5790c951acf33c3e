using System.Net;
using System.Text.Json.Nodes;
using DtiCluster.Engine.Messages;
using DtiCluster.Server.Tests.Support;

namespace DtiCluster.Server.Tests.Api;

public sealed class JobApiTests : ApiFixture
{
    [Fact]
    public async Task A_submission_is_created_once_for_its_key()
    {
        Client.DefaultRequestHeaders.Add("Idempotency-Key", "mine");

        using HttpResponseMessage first = await Submit(Submission());
        using HttpResponseMessage second = await Submit(Submission());

        Assert.Equal((HttpStatusCode.Created, HttpStatusCode.OK), (first.StatusCode, second.StatusCode));
        Assert.Equal(["mine", "mine"], Cluster.Keys);
        Assert.Contains("smooth fwhm=6", await Client.GetStringAsync(first.Headers.Location));
    }

    [Fact]
    public async Task The_cluster_gets_normalised_paths_and_the_standard_pipeline_for_no_steps()
    {
        await Submit(
            new()
            {
                ["input"] = Input,
                ["output"] = $"{Output}/x/../",
                ["steps"] = new JsonArray(),
            }
        );

        Assert.Equal(Output, Cluster.Request!.Output);
        Assert.Equal(
            ["fit", "save", "maps", "edges", "diffusion-map"],
            Cluster.Request.Steps.Select(step => step.Split(' ')[0])
        );
    }

    [Theory]
    [InlineData("steps", """["smoth"]""", "Did you mean")]
    [InlineData("steps", "[null]", "is empty")]
    [InlineData("steps", "null", "$.steps")]
    [InlineData("participants", "null", "is empty")]
    [InlineData("tileSlices", "\"four\"", "$.tileSlices")]
    [InlineData("forse", "true", "forse")]
    [InlineData("input", "\"scan.nii\"", "not a full path")]
    public async Task A_faulty_submission_is_explained_and_makes_no_job(string field, string json, string detail)
    {
        JsonObject body = Submission();
        body[field] = JsonNode.Parse(json);

        await AssertRefused(HttpStatusCode.BadRequest, detail, Submit(body));

        Assert.Empty(Cluster.Keys);
    }

    [Fact]
    public async Task Each_kind_of_refusal_has_its_status()
    {
        await Submit(Submission());
        await AssertRefused(HttpStatusCode.Conflict, "Another job", Submit(Submission()));
        await AssertRefused(HttpStatusCode.NotFound, "no job", Client.GetAsync("/api/v1/jobs/other"));
        await AssertRefused(HttpStatusCode.NotFound, "no job", Client.PostAsync("/api/v1/jobs/other/cancel", null));
        await AssertRefused(HttpStatusCode.NotFound, "openapi.json", Client.GetAsync("/api/v1/jbos"));
        await AssertRefused(HttpStatusCode.BadRequest, "out of range", Client.GetAsync("/api/v1/jobs?offset=-1"));
        await AssertRefused(
            HttpStatusCode.BadRequest,
            "no such state",
            Client.GetAsync("/api/v1/jobs/job-1/subjects?state=9")
        );
        File.Delete(Input);
        await AssertRefused(HttpStatusCode.BadRequest, "no such file or folder", Submit(Submission()));
        Cluster.AnswersToLose = 1;
        await AssertRefused(HttpStatusCode.ServiceUnavailable, "Try again", Client.GetAsync("/api/v1/jobs"));
    }

    [Fact]
    public async Task Subjects_come_in_pages_and_by_state()
    {
        Cluster.Grid = "dfdffw";

        JsonNode page = await Get("jobs/job-1/subjects?state=failed&offset=1&limit=1");

        Assert.Equal((3, "dfdffw"), ((int)page["total"]!, (string)page["grid"]!));
        Assert.Equal("sub-3", (string)page["subjects"]!.AsArray().Single()!["name"]!);
    }

    [Fact]
    public async Task Nodes_have_their_role_and_status_in_lower_case()
    {
        Cluster.Members =
        [
            new("a:1", NodeRole.Worker, NodeStatus.Up, new(2, 100), new WorkerLoad(1, 10, 20, TilesDone: 7), 0, false),
        ];

        JsonNode node = (await Get("nodes"))[0]!;

        Assert.Equal(("worker", "up", 7), ((string)node["role"]!, (string)node["status"]!, (int)node["tilesDone"]!));
    }

    [Fact]
    public async Task The_API_is_the_one_that_docs_openapi_json_promises()
    {
        string served = await Client.GetStringAsync("/api/v1/openapi.json");
        string promised = Path.Combine(Surroundings.Checkout, "docs", "openapi.json");
        string copy = Path.Combine(AppContext.BaseDirectory, "openapi.json");
        await File.WriteAllTextAsync(copy, served + "\n");

        Assert.True(
            JsonNode.DeepEquals(JsonNode.Parse(served), JsonNode.Parse(await File.ReadAllTextAsync(promised))),
            $"The API has changed. If old clients still work, copy {copy} to {promised}."
        );
    }
}
