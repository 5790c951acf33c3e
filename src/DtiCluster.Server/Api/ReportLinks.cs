using System.Globalization;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Nodes;
using DtiCluster.Formats;
using DtiCluster.Pipelines.Reporting;
using DtiCluster.Server.Dashboard;
using DtiCluster.Server.Guards;
using DtiCluster.Storage;

namespace DtiCluster.Server.Api;

/// <summary>
/// Serves a finished job's report and results to a browser. A link cannot carry the token in a header, so its path
/// holds a signature, which is valid for this one job until the end of the next day.
/// </summary>
internal sealed class ReportLinks(ICluster cluster, ConfinedStorage storage, WebSettings settings)
{
    // Anyone who can write to the output folder can change the page, so it is sandboxed in its own origin, where it
    // cannot read the dashboard's token.
    private const string Policy = "sandbox allow-scripts allow-downloads allow-popups";

    private static readonly string[] Results =
    [
        ".html",
        ".png",
        ".jpg",
        ".tsv",
        ".bib",
        ".json",
        ".nii.gz",
        ".nrrd",
        ".tck",
        ".trk",
    ];

    private static int Today => DateOnly.FromDateTime(DateTime.UtcNow).DayNumber;

    public void Map(RouteGroupBuilder pages) => pages.MapGet("/reports/{id}/{key}/{**file}", Serve);

    public string? To(JobView job) =>
        job.State == JobState.Done ? $"reports/{job.Id}/{Key(job.Id, Today)}/{JobReport.FileName}" : null;

    private string Key(string id, int day) =>
        settings.Token?.Sign(string.Create(CultureInfo.InvariantCulture, $"report {id} {day}")) ?? "open";

    private async Task<IResult> Serve(
        string id,
        string key,
        string file,
        HttpResponse response,
        CancellationToken cancellation
    )
    {
        if (!AccessToken.AreEqual(key, Key(id, Today)) && !AccessToken.AreEqual(key, Key(id, Today - 1)))
            throw new BadHttpRequestException(
                "This link has expired. Open the report from the dashboard.",
                StatusCodes.Status403Forbidden
            );
        if (await cluster.Job(id, cancellation) is not { Job.State: JobState.Done, Request: var request })
            throw Problems.NoSuchJob(id);

        var output = new ConfinedStorage(storage, [request.Output]);
        string path = Path.Join(request.Output, file);
        bool isResult =
            Results.Any(ending => file.EndsWith(ending, StringComparison.Ordinal))
            && !file.Split('/').Any(name => name.StartsWith('.'));
        if (!isResult || output.Describe(path).Kind != EntryKind.File)
        {
            throw new BadHttpRequestException(
                request.NoReport ? "This job was submitted with --no-report." : "The job has no such result.",
                StatusCodes.Status404NotFound
            );
        }

        response.Headers.ContentSecurityPolicy = Policy;
        return TypedResults.Stream(InputFile.Open(output, path), DashboardPage.ContentTypeOf(file));
    }
}
