using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;
using DtiCluster.Engine.Nodes;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;

namespace DtiCluster.Server.Api;

/// <summary>The routes of /api/v1, all of which are safe to retry.</summary>
internal sealed class JobApi(ICluster cluster, Admission admission, ReportLinks reports)
{
    public const string Prefix = "/api/v1";
    public const string KeyHeader = "Idempotency-Key";

    private const int MaxKeyLength = 200;
    private const int MaxTimelineSeconds = 3600;

    public void Map(RouteGroupBuilder api)
    {
        api.ProducesProblem(StatusCodes.Status400BadRequest)
            .ProducesProblem(StatusCodes.Status401Unauthorized)
            .ProducesProblem(StatusCodes.Status503ServiceUnavailable);
        RouteGroupBuilder jobs = api.MapGroup("/jobs").WithTags("Jobs");
        jobs.MapPost("", Submit)
            .WithName("submit")
            .WithSummary("Submit a job. The same key, or the same request while it runs, gives the same job.")
            .ProducesProblem(StatusCodes.Status409Conflict)
            .ProducesProblem(StatusCodes.Status413PayloadTooLarge);
        jobs.MapGet("", List).WithName("listJobs").WithSummary("List the jobs.");

        RouteGroupBuilder job = jobs.MapGroup("/{id}").ProducesProblem(StatusCodes.Status404NotFound);
        job.MapGet("", Describe).WithName("getJob").WithSummary("Describe a job.");
        job.MapGet("/subjects", Subjects)
            .WithName("listSubjects")
            .WithSummary("List a job's items: each stage's work on a scan or on the cohort.");
        job.MapGet("/scans", Scans)
            .WithName("listScans")
            .WithSummary("List a job's scans, each once for all its stages.");
        job.MapPost("/cancel", Cancel).WithName("cancel").WithSummary("Cancel a job. Finished scans stay.");

        RouteGroupBuilder nodes = api.MapGroup("").WithTags("Cluster");
        nodes.MapGet("/nodes", Nodes).WithName("listNodes").WithSummary("List the cluster's members.");
        nodes.MapGet("/timeline", Timeline).WithName("getTimeline").WithSummary("What each worker did lately.");
    }

    private static int Within(int value, string name, int least, int most = int.MaxValue) =>
        value >= least && value <= most
            ? value
            : throw new InputException(name, $"{value} is out of range", $"Give a number from {least} to {most}.");

    private static SubjectState? ParseState(string? state) =>
        state is null ? null
        : Enum.TryParse(state, ignoreCase: true, out SubjectState parsed) && Enum.IsDefined(parsed) ? parsed
        : throw new InputException(
            "state",
            "there is no such state",
            "Give waiting, running, done, skipped or failed."
        );

    private async Task<Results<Created<Receipt>, Ok<Receipt>>> Submit(
        JobRequest request,
        [FromHeader(Name = KeyHeader)] string? key,
        CancellationToken cancellation
    )
    {
        if (key?.Length > MaxKeyLength)
            throw new InputException(KeyHeader, $"it is longer than {MaxKeyLength} characters", "Use a UUID.");
        Submitted answer = await cluster.Submit(
            key is null or "" ? Guid.NewGuid().ToString() : key,
            admission.Check(request),
            cancellation
        );
        var receipt = new Receipt(
            answer.JobId ?? throw new BadHttpRequestException(answer.Refusal!, StatusCodes.Status409Conflict),
            answer.IsNew
        );
        return receipt.IsNew ? TypedResults.Created($"{Prefix}/jobs/{receipt.Id}", receipt) : TypedResults.Ok(receipt);
    }

    private async Task<JobPage> List(CancellationToken cancellation, int offset = 0, int limit = JobList.MaxJobs)
    {
        JobList list = await cluster.Jobs(
            Within(offset, nameof(offset), 0),
            Within(limit, nameof(limit), 0, JobList.MaxJobs),
            cancellation
        );
        return new(list.Total, [.. list.Jobs.Select(StatusOf)]) { ScalingProblem = list.ScalingProblem };
    }

    private async Task<JobDescription> Describe(string id, CancellationToken cancellation) =>
        DescriptionOf(id, await cluster.Job(id, cancellation));

    private async Task<JobDescription> Cancel(string id, CancellationToken cancellation) =>
        DescriptionOf(id, await cluster.Cancel(id, cancellation));

    private Task<SubjectPage> Subjects(
        string id,
        string? state,
        CancellationToken cancellation,
        int offset = 0,
        int limit = SubjectPage.MaxSubjects,
        bool warnings = false
    ) => Page(new(id, offset, limit, ParseState(state)) { WithWarnings = warnings }, cancellation);

    private Task<SubjectPage> Scans(
        string id,
        string? state,
        CancellationToken cancellation,
        int offset = 0,
        int limit = SubjectPage.MaxSubjects
    ) => Page(new(id, offset, limit, ParseState(state)) { ByScan = true }, cancellation);

    private async Task<SubjectPage> Page(GetSubjects query, CancellationToken cancellation)
    {
        Within(query.Offset, "offset", 0);
        Within(query.Limit, "limit", 0, SubjectPage.MaxSubjects);
        return await cluster.Subjects(query, cancellation) ?? throw Problems.NoSuchJob(query.EntityId);
    }

    private async Task<Node[]> Nodes(CancellationToken cancellation) =>
        [.. (await cluster.Nodes(cancellation)).Select(Node.Of)];

    private async Task<RecentWork> Timeline(CancellationToken cancellation, int seconds = 60)
    {
        DateTimeOffset now = DateTimeOffset.UtcNow;
        return new(
            now,
            (
                await cluster.Timeline(
                    now.AddSeconds(-Within(seconds, nameof(seconds), 1, MaxTimelineSeconds)),
                    cancellation
                )
            ).Workers
        );
    }

    private JobStatus StatusOf(JobView job) => JobStatus.Of(job, reports.To(job));

    private JobDescription DescriptionOf(string id, JobDetail? detail) =>
        detail is null
            ? throw Problems.NoSuchJob(id)
            : new(StatusOf(detail.Job), detail.Request, detail.Warnings)
            {
                Notices = detail.Notices,
                Stages = detail.Stages,
                Excluded = detail.Excluded,
            };
}
