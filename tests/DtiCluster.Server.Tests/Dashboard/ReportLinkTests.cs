using System.Net;
using DtiCluster.Engine.Messages;
using DtiCluster.Server.Tests.Support;

namespace DtiCluster.Server.Tests.Dashboard;

public sealed class ReportLinkTests : ApiFixture
{
    [Fact]
    public async Task A_link_opens_the_report_and_its_pictures_in_a_sandbox_without_the_token()
    {
        string link = await Finish();
        Folder.Write("data/out/sub-1/a b.png", "picture");

        using HttpResponseMessage report = await Client.GetAsync(link);

        Assert.Equal("the report", await report.Content.ReadAsStringAsync());
        Assert.DoesNotContain(
            "allow-same-origin",
            Assert.Single(report.Headers.GetValues("Content-Security-Policy"), policy => policy.Contains("sandbox"))
        );
        Assert.Equal("picture", await Client.GetStringAsync(link.Replace("report.html", "sub-1/a%20b.png")));
    }

    [Fact]
    public async Task A_link_opens_nothing_else()
    {
        string link = await Finish();
        Folder.Write("data/out/.dticluster/record.json", "{}");
        Folder.Write("data/out/tls.key", "key");
        File.CreateSymbolicLink(Folder["data/out/other.tsv"], Folder.Write("data/other.tsv", "another study"));
        Task<HttpResponseMessage> Open(string file) => Client.GetAsync(link.Replace("report.html", file));

        await AssertRefused(
            HttpStatusCode.Forbidden,
            "expired",
            Client.GetAsync(link.Replace(FakeCluster.JobId, "job-2"))
        );
        await AssertRefused(HttpStatusCode.Forbidden, "expired", Client.GetAsync("reports/job-1/open/report.html"));
        await AssertRefused(HttpStatusCode.BadRequest, "outside", Open("other.tsv"));
        foreach (string file in (string[])[".dticluster/record.json", "tls.key", "..%2Fother.tsv"])
            await AssertRefused(HttpStatusCode.NotFound, "no such result", Open(file));
    }

    [Theory]
    [InlineData("sub-1/dwi.bval")]
    [InlineData("sub-1/dwi.bvec")]
    [InlineData("sub-1/tensors.dtiq")]
    public async Task Gradient_tables_and_compressed_tensors_are_served(string file)
    {
        string link = await Finish();
        Folder.Write($"data/out/{file}", "content");
        Assert.Equal("content", await Client.GetStringAsync(link.Replace("report.html", file)));
    }

    [Fact]
    public async Task A_report_that_a_later_job_or_run_has_replaced_says_so()
    {
        string link = await Finish();
        Folder.Write("data/out/report.html", "<!doctype html><body>the later report");
        Assert.Matches(
            "^<!doctype html><body>.*belongs to a later run.*the later report$",
            await Client.GetStringAsync(link)
        );
        Cluster.Adjust = job => job with { SupersededBy = "job-2" };
        Assert.Contains("Job job-2 was run later", await Client.GetStringAsync(link));
    }

    private async Task<string> Finish()
    {
        await Submit(Submission());
        Assert.Null((await Get("jobs/job-1"))["job"]!["report"]);
        File.SetLastWriteTimeUtc(
            Folder.Write("data/out/report.html", "the report"),
            FakeCluster.Submission.UtcDateTime
        );
        Cluster.State = JobState.Done;
        string link = (string)(await Get("jobs/job-1"))["job"]!["report"]!;
        Client.DefaultRequestHeaders.Authorization = null;
        return link;
    }
}
