using System.Text.Json;
using System.Text.Json.Serialization;
using DtiCluster.Contracts;
using DtiCluster.Engine.Messages;

namespace DtiCluster.Server.Api;

// The responses of the API. Clients rely on all of them, and a test compares them with docs/openapi.json.

/// <param name="IsNew">False if an earlier submission created the job.</param>
internal sealed record Receipt(string Id, bool IsNew);

/// <param name="Waiting">A sentence that explains why none of its items is running.</param>
/// <param name="Report">A link to its report, relative to the server's address. It needs no token, and expires.</param>
internal sealed record JobStatus(
    string Id,
    JobState State,
    string Input,
    string Output,
    DateTimeOffset Submitted,
    DateTimeOffset? Ended,
    JobTally Tally,
    string? Waiting,
    string? Error,
    double? ScansPerMinute,
    double? SecondsLeft,
    string? Report
)
{
    /// <inheritdoc cref="JobView.Stage"/>
    public StageView? Stage { get; init; }

    /// <inheritdoc cref="JobView.SupersededBy"/>
    public string? SupersededBy { get; init; }

    public static JobStatus Of(JobView job, string? report) =>
        new(
            job.Id,
            job.State,
            job.Input,
            job.Output,
            job.Submitted,
            job.Ended,
            job.Tally,
            job.Waiting,
            job.Error,
            job.ScansPerMinute,
            job.SecondsLeft,
            report
        )
        {
            Stage = job.Stage,
            SupersededBy = job.SupersededBy,
        };
}

/// <param name="Jobs">The unfinished jobs and then the ended ones, each newest first.</param>
internal sealed record JobPage(int Total, IReadOnlyList<JobStatus> Jobs)
{
    /// <summary>The reason why a coordinator that scales its workers cannot provide those that are needed.</summary>
    public string? ScalingProblem { get; set; }
}

/// <param name="Warnings">Warnings about the job as a whole.</param>
internal sealed record JobDescription(JobStatus Job, JobRequest Request, IReadOnlyList<string> Warnings)
{
    /// <inheritdoc cref="JobDetail.Notices"/>
    public IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>The stages that have started, followed by those that may still run.</summary>
    public IReadOnlyList<StageView> Stages { get; init; } = [];

    /// <summary>The first few excluded scans.</summary>
    public IReadOnlyList<ExcludedScan> Excluded { get; init; } = [];
}

/// <summary>
/// A node of the cluster. Threads, tasks, memory and tiles apply to workers; shards and the scheduler to coordinators.
/// </summary>
/// <param name="MemoryBytes">The memory budget for scans in progress.</param>
/// <param name="ResidentBytes">The resident memory of the whole process.</param>
/// <param name="ReservedBytes">The part of that budget that is in use.</param>
internal sealed record Node(
    string Address,
    NodeRole Role,
    NodeStatus Status,
    int Threads,
    int Tasks,
    long MemoryBytes,
    long ReservedBytes,
    long ResidentBytes,
    long TilesDone,
    int Shards,
    bool HasScheduler
)
{
    public static Node Of(NodeView node)
    {
        (int threads, long memory) = node.Capacity ?? new(0, 0);
        (int tasks, long reserved, long resident, long tiles) = node.Load ?? new(0, 0, 0, 0);
        return new(
            node.Address,
            node.Role,
            node.Status,
            threads,
            tasks,
            memory,
            reserved,
            resident,
            tiles,
            node.Shards,
            node.HasScheduler
        );
    }
}

/// <param name="Now">The coordinator's time, so that a client does not depend on its own clock.</param>
internal sealed record RecentWork(DateTimeOffset Now, IReadOnlyList<WorkerTimeline> Workers);

internal static class ApiJson
{
    /// <summary>The options for clients, which ignore fields that a later server has added.</summary>
    public static JsonSerializerOptions ForClients { get; } =
        Configure(new(JsonSerializerDefaults.Web) { WriteIndented = true });

    public static JsonSerializerOptions Configure(JsonSerializerOptions options)
    {
        options.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false));
        options.NumberHandling = JsonNumberHandling.Strict;
        options.RespectNullableAnnotations = true;
        options.RespectRequiredConstructorParameters = true;
        return options;
    }
}
