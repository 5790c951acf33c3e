using System.Globalization;
using System.Net;
using System.Text;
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

    /// <summary>The extensions of the files that steps write. Other files in the folder may be the user's own.</summary>
    private static readonly string[] ResultExtensions =
        ".html .png .jpg .tsv .bib .json .nii.gz .nrrd .tck .trk .bval .bvec .dtiq".Split(' ');

    /// <summary>How much the storage's clock may be ahead of the coordinator's.</summary>
    private static readonly TimeSpan ClockTolerance = TimeSpan.FromMinutes(5);

    private static int Today => DateOnly.FromDateTime(DateTime.UtcNow).DayNumber;

    /// <summary>Returns whether a path within the output folder may be served.</summary>
    public static bool IsResult(string file) =>
        ResultExtensions.Any(extension => file.EndsWith(extension, StringComparison.Ordinal))
        && !file.Split('/').Any(name => name.StartsWith('.'));

    public void Map(RouteGroupBuilder pages) => pages.MapGet("/reports/{id}/{key}/{**file}", Serve);

    public string? To(JobView job) =>
        job.HasReport ? $"reports/{job.Id}/{Key(job.Id, Today)}/{JobReport.FileName}" : null;

    /// <summary>Returns a warning if the report in the folder may not be the one that this job wrote.</summary>
    private static string? Warning(JobView job, DateTime? written) =>
        job.SupersededBy is { } later
            ? $"Job {later} was run later in the same output folder, so this report and its files may be that job's, and not those of job {job.Id}."
        : written > (job.Ended + ClockTolerance)?.UtcDateTime
            ? $"This report was written at {written:u}, after job {job.Id} had ended, so it belongs to a later run."
        : null;

    private static async Task<IResult> WithBanner(Stream report, string warning, CancellationToken cancellation)
    {
        using var reader = new StreamReader(report);
        string page = await reader.ReadToEndAsync(cancellation);
        int body = page.IndexOf("<body", StringComparison.Ordinal);
        string banner = $"<h2 role=\"alert\"><mark>{WebUtility.HtmlEncode(warning)}</mark></h2>";
        return TypedResults.Text(
            page.Insert(body < 0 ? 0 : page.IndexOf('>', body) + 1, banner),
            "text/html",
            Encoding.UTF8
        );
    }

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
        if (await cluster.Job(id, cancellation) is not { Job: { State: JobState.Done } job, Request: var request })
            throw Problems.NoSuchJob(id);

        var output = new ConfinedStorage(storage, [request.Output]);
        string path = Path.Join(request.Output, file);
        if (request.NoReport && file == JobReport.FileName)
            throw new BadHttpRequestException(
                "This job was submitted with --no-report.",
                StatusCodes.Status404NotFound
            );
        if (!IsResult(file) || output.Describe(path).Kind != EntryKind.File)
            throw new BadHttpRequestException("The job has no such result.", StatusCodes.Status404NotFound);

        response.Headers.ContentSecurityPolicy = Policy;
        return
            file == JobReport.FileName
            && Warning(job, StoragePath.IsAddress(path) ? null : output.WrittenAt(path)) is { } warning
            ? await WithBanner(InputFile.Open(output, path), warning, cancellation)
            : TypedResults.Stream(InputFile.Open(output, path), DashboardPage.ContentTypeOf(file));
    }
}
